// Runs a lab, blocks the agents' thread for a second from a given time, and prints when.
import { loadLab } from '../../dist/orchestrator/lab/load.js';
import { runLab } from '../../dist/orchestrator/run/run-lab.js';

const [path, folder, atMs] = process.argv.slice(2);
let blocked;
await runLab(loadLab(path), {
  engine: 'kernel',
  folder,
  onProgress({ elapsedMs }) {
    if (blocked || !(elapsedMs >= Number(atMs))) return;
    const fromMs = Date.now();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    blocked = [fromMs, Date.now()];
  },
});
console.log(JSON.stringify(blocked));
