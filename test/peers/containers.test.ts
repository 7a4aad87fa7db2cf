// Every run here names a socket of the test's own in DOCKER_HOST: a private daemon's, or a mock's.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { liveSession } from '../support/live.js';
import { mockDocker, relayTo, reply } from '../support/mock-docker.js';
import { AS_ROOT, asRoot, IMAGE, startPrivateDocker } from '../support/private-docker.js';
import {
  AS_ORDINARY_USER,
  CLI,
  labFile,
  readResult,
  run,
  scratch,
  testbed,
} from '../support/testbed.js';

const ODD_TEXT = `a "b" 'c' $(touch /tmp/d)\ne`;
const PATIENTLY = { timeout: 60_000, interval: 100 };

const container = (kind, script) => ({ kind, image: IMAGE, command: script, shell: true });
const rootWith = (host) => [...AS_ROOT, 'env', `DOCKER_HOST=${host}`];
const logOf = (folder, name) => readFileSync(join(folder, 'nodes', name, 'container.log'), 'utf8');

/** Two hosts on one link. */
function pairLab(box, rest = {}) {
  return { duration: '500ms', nodes: { box, peer: 'host' }, links: [['box', 'peer']], ...rest };
}

/** Starts a run that the test may signal. `pidFile` gets the process id of the testbed itself. */
function startRun(host, lab) {
  const [folder, pidFile] = [join(scratch(), 'run'), join(scratch(), 'pid')];
  const prefix = [...rootWith(host), 'sh', '-c', 'echo $$ > "$0"; exec "$@"', pidFile];
  const words = ['run', labFile(lab), '--out', folder];
  const ended = testbed(words, { prefix });
  const signal = async (name) => {
    await asRoot(['sh', '-c', 'kill -s "$1" "$(cat "$0")"', pidFile, name]);
    return await ended;
  };
  return { folder, ended, signal };
}

if (!AS_ROOT) console.warn('The container tests are skipped: they need root, or `sudo -n`.');

describe.skipIf(!AS_ROOT)('with a private Docker daemon', () => {
  let docker: Awaited<ReturnType<typeof startPrivateDocker>>;
  beforeAll(async () => {
    docker = await startPrivateDocker();
    return docker.stop;
  }, 300_000);

  const runInDocker = (lab) => run(lab, { prefix: rootWith(docker.host) });
  const containersOf = (node) =>
    docker.client.listContainers({ all: true, filters: { label: [`mcast-testbed.node=${node}`] } });
  const idsOf = async (node) => (await containersOf(node)).map(({ Id }) => Id).sort();

  async function startSleeper(name) {
    const lab = {
      duration: '100s',
      nodes: { [name]: container('host', 'echo up; sleep 100'), peer: 'host' },
      links: [[name, 'peer']],
    };
    const started = startRun(docker.host, lab);
    await vi.waitFor(() => expect(logOf(started.folder, name)).toBe('up\n'), PATIENTLY);
    return started;
  }

  it.concurrent('a live lab runs programs in a container, and removes it', async (context) => {
    const { up, ok, json } = liveSession(context, rootWith(docker.host));
    const nodes = { alive: container('host', 'sleep 100'), peer: 'host' };
    await up({ nodes, links: [['alive', 'peer']] });
    await ok('do exec alive -- hostname');
    await ok('exec alive -- ping -c 1 peer');
    const { verdict, execs } = await json('down');
    expect([verdict, execs[0].lastLines]).toEqual(['pass', ['alive']]);
    expect(await containersOf('alive')).toEqual([]);
  });

  it.concurrent('socat in a container joins a group and receives the whole flow', async () => {
    const receive = `socat -u UDP4-RECV:5001,ip-add-membership=${GROUP}:eth0 -`;
    const lab = chainLab({ expect: [{ packets: { type: 'igmp.report', from: 'rx' } }] });
    lab.nodes.rx = { kind: 'host', image: IMAGE, command: receive.split(' ') };
    const flow = { flow: 'video', host: 'src', to: GROUP, port: 5001, size: 128 };
    lab.timeline = [{ at: '2s', send: { ...flow, rate: '50pps', for: '1s' } }];
    const { folder, failures } = await runInDocker(lab);
    expect(failures).toEqual([]);
    const payloadBytes = 128 - 20 - 8;
    expect(readFileSync(join(folder, 'nodes/rx/container.log')).length).toBe(50 * payloadBytes);
  });

  it.concurrent("the timeline's flows and joins work from containers, with a process for each node", async () => {
    const lab = chainLab({
      isolation: 'process',
      expect: [{ delivery: { flow: 'video', host: 'rx', 'min-received': 100 } }],
    });
    lab.nodes.src = { kind: 'host', image: IMAGE };
    lab.nodes.rx = { kind: 'host', image: IMAGE, command: ['true'] };
    expect((await runInDocker(lab)).failures).toEqual([]);
  });

  it.concurrent('a command starts with its links up, and odd words and names stay text', async () => {
    const name = `../a "b" $(c)`;
    const script =
      'printf "%s|" "$1" "$TESTBED_NODE"; ping -qc1 $TESTBED_ADDRESS_PEER; ls /sys/class/net';
    const { folder, failures } = await runInDocker({
      duration: '2s',
      nodes: {
        [name]: { kind: 'host', image: IMAGE, command: ['sh', '-c', script, 'sh', ODD_TEXT] },
        peer: 'host',
      },
      links: [[name, 'peer']],
    });
    expect(failures).toEqual([]);
    const [safeName] = readdirSync(join(folder, 'nodes'));
    expect(safeName).toMatch(/^\w[\w.]+$/);
    const log = logOf(folder, safeName);
    expect(log).toContain(`${ODD_TEXT}|${name}|`);
    expect(log).toContain('1 packets received');
    expect(log).toMatch(/^eth0$/m);
  });

  it.concurrent('a router container forwards, may change its network, and runs none of our agents', async () => {
    const addAddress = 'ip address add 192.0.2.1/32 dev lo 2>/dev/null; echo $?';
    const { folder, failures } = await runInDocker({
      nodes: {
        src: container('host', addAddress),
        r1: container('router', `${addAddress}; sleep 100`),
        rx: 'host',
      },
      links: [
        ['src', 'r1'],
        ['r1', 'rx'],
      ],
      protocols: { pim: { rp: 'r1' } },
      timeline: [
        { at: '1s', send: { flow: 'f', host: 'src', to: 'rx', rate: '50pps', for: '1s' } },
      ],
      expect: [
        { delivery: { flow: 'f', host: 'rx', 'min-received': 50 } },
        { packets: { type: 'pim.hello', max: 0 } },
        { packets: { type: 'igmp.query', max: 0 } },
      ],
    });
    expect(failures).toEqual([]);
    expect(logOf(folder, 'r1')).toBe('0\n');
    expect(logOf(folder, 'src')).toMatch(/^[1-9]\d*\n$/);
  });

  it.concurrent.for(['host', 'router'])(
    'a crash kills a %s container, and a restart starts it afresh on the same links',
    async (kind) => {
      const script = `echo "files: $(ls /tmp)"; touch /tmp/used
        ping -qc1 $TESTBED_ADDRESS_PEER >/dev/null && echo linked; sleep 100`;
      const timeline = [
        { at: '1500ms', crash: 'box' },
        { at: '4s', restart: 'box' },
      ];
      const lab = pairLab(container(kind, script), { duration: '8s', timeline });
      const { folder, failures } = await runInDocker(lab);
      expect(failures).toEqual([]);
      expect(logOf(folder, 'box')).toBe('files: \nlinked\n'.repeat(2));
      const events = readFileSync(join(folder, 'events.jsonl'), 'utf8').trim().split('\n');
      const story = events
        .map((line) => JSON.parse(line))
        .filter(({ protocol }) => protocol === 'container' || protocol === 'timeline')
        .map(({ type, status }) => status ?? type);
      expect(story).toEqual(['started', 'crash', 128 + 9, 'restart', 'started']);
    },
  );

  it.concurrent.for([
    ['router', 0],
    ['host', 7],
  ])('a %s that ends with status %i fails the run, with its last lines', async ([kind, status]) => {
    const box = container(kind, `sleep 0.5; echo out of luck >&2; exit ${status}`);
    const { exitCode, failures, stdout } = await runInDocker(pairLab(box, { duration: '3s' }));
    expect(exitCode).toBe(1);
    expect(failures).toMatchObject([{ name: 'no agent fault' }]);
    expect(stdout).toMatch(new RegExp(`box.*ended with status ${status}.*out of luck`, 's'));
  });

  it.concurrent('exec runs inside the container, and ends with a crash or with the run', async () => {
    const exec = (at, node, name, ...command) => ({ at, exec: { node, name, command } });
    const show = 'cat /tmp/mark; printf "%s" "$1"; echo "$TESTBED_NODE" >&2; exit 5';
    const { folder, result, failures } = await runInDocker({
      duration: '5s',
      nodes: {
        box: container('host', 'echo inside > /tmp/mark; sleep 100'),
        doomed: { kind: 'host', image: IMAGE },
      },
      links: [['box', 'doomed']],
      timeline: [
        exec('0s', 'doomed', 'crashed', 'sleep', '100'),
        exec('0s', 'box', 'lasting', 'sh', '-c', 'trap "echo bye; exit" TERM; sleep 100'),
        exec('1s', 'box', 'show', 'sh', '-c', show, 'sh', ODD_TEXT),
        exec('1s', 'box', 'missing', 'absent'),
        { at: '3s', crash: 'doomed' },
      ],
      expect: [
        { exec: { name: 'show', status: 5, output: `inside\n${ODD_TEXT}` } },
        { exec: { name: 'crashed', status: 128 + 9 } },
        { exec: { name: 'lasting', status: 'running', output: 'bye' } },
      ],
    });
    expect(failures).toMatchObject([
      { name: 'every program started', observed: expect.stringMatching(/^missing on box/) },
    ]);
    const { stderr } = result.execs.find(({ name }) => name === 'show');
    expect(readFileSync(join(folder, stderr), 'utf8')).toBe('box\n');
  });

  it.concurrent('a daemon that goes away in mid-run gives neither a hang nor a pass', async () => {
    const relay = await relayTo(docker.host);
    const lab = pairLab(container('host', 'echo up; sleep 100'), { duration: '4s' });
    const { folder, ended } = startRun(relay.host, lab);
    await vi.waitFor(() => expect(logOf(folder, 'box')).toBe('up\n'), PATIENTLY).finally(relay.cut);
    const { exitCode, stderr } = await ended;
    expect(stderr).toMatch(/^Docker could not/);
    expect(exitCode).toBe(3);
    expect(readResult(folder)?.verdict).not.toBe('pass');
  });

  it.concurrent('a command that the image lacks is a mistake in the lab, and leaves no container', async () => {
    const { exitCode, stderr } = await runInDocker({
      nodes: { lacking: { kind: 'host', image: IMAGE, command: ['absent'] }, peer: 'host' },
      links: [['lacking', 'peer']],
    });
    expect(stderr).toMatch(/could not start lacking .*"absent": executable file not found/);
    expect(exitCode).toBe(2);
    expect(await containersOf('lacking')).toEqual([]);
  });

  it("a run removes what SIGKILL left, spares a live run's containers, and cleans up on Ctrl-C", async () => {
    const [alive, killed] = await Promise.all(['alive', 'killed'].map(startSleeper));
    await killed.signal('KILL');
    const [left] = await containersOf('killed');
    const aliveIds = await idsOf('alive');
    expect([(await idsOf('killed')).length, aliveIds.length]).toEqual([2, 2]);

    const [bootId, pid, startTime] = (await containersOf('alive'))[0].Labels[
      'mcast-testbed.owner'
    ].split('/');
    const plant = (name, owner) => {
      const Labels = { ...left.Labels, 'mcast-testbed.owner': owner, 'mcast-testbed.node': name };
      const prefix = name === 'users-own' ? '' : `testbed-${Labels['mcast-testbed.run']}-`;
      return docker.client.createContainer({ name: prefix + name, Image: IMAGE, Labels });
    };
    await plant('earlier-boot', `other/${pid}/${startTime}`);
    await plant('reused-pid', `${bootId}/${pid}/${startTime - 1}`);
    const usersOwn = await plant('users-own', left.Labels['mcast-testbed.owner']);

    expect((await runInDocker(pairLab(container('host', 'sleep 100')))).failures).toEqual([]);
    const everything = async () =>
      (await docker.client.listContainers({ all: true })).map(({ Id }) => Id).sort();
    expect(await everything()).toEqual([...aliveIds, usersOwn.id].sort());
    expect((await containersOf('alive')).map(({ State }) => State)).toEqual(['running', 'running']);

    expect((await alive.signal('INT')).exitCode).toBe(130);
    expect(readResult(alive.folder).verdict).toBe('interrupted');
    expect(await everything()).toEqual([usersOwn.id]);
  });
});

describe.skipIf(!AS_ROOT).concurrent('with a mock of Docker, or none', () => {
  const image = 'registry.test/tools';
  const lab = pairLab({ kind: 'host', image });
  const nowhere = () => `unix://${join(scratch(), 'absent.sock')}`;
  const downloading = (id, current, total) => {
    return { status: 'Downloading', id, progressDetail: { current, total } };
  };

  it('with no daemon, a run exits 3 with the remedy, and leaves no folder', async () => {
    const host = nowhere();
    const { exitCode, stderr, folder } = await run(lab, { prefix: rootWith(host) });
    expect(stderr).toContain(`Docker does not answer at ${host}`);
    expect(stderr).toContain('Install and start Docker Engine');
    expect([exitCode, existsSync(folder)]).toEqual([3, false]);
  });

  it('a daemon that never answers is given up', async ({ onTestFinished }) => {
    const { host } = await mockDocker(onTestFinished, { 'GET /version': () => {} });
    const { exitCode, stderr } = await run(lab, { prefix: rootWith(host) });
    expect(stderr).toContain('no answer in 5s');
    expect(exitCode).toBe(3);
  });

  it('an ordinary user is told to use sudo', async () => {
    const options = { prefix: AS_ORDINARY_USER, env: { DOCKER_HOST: nowhere() } };
    const { exitCode, stderr } = await run(lab, options);
    expect(stderr).toMatch(/need real root.*sudo/s);
    expect(exitCode).toBe(3);
  });

  it('virtual time refuses a container', async () => {
    const { exitCode, stderr } = await run(lab, { engine: 'sim', env: { DOCKER_HOST: nowhere() } });
    expect(stderr).toMatch(/"image" .*cannot run in virtual time/);
    expect(exitCode).toBe(2);
  });

  it('a missing image is pulled with progress, and then used', async ({ onTestFinished }) => {
    let pulled: string | undefined;
    const { host, requests } = await mockDocker(onTestFinished, {
      [`GET /images/${image}/json`]: (response) => reply(response, pulled ? 200 : 404, { Id: 'a' }),
      'POST /images/create': (response, { searchParams }) => {
        pulled = `${searchParams.get('fromImage')}:${searchParams.get('tag')}`;
        const complete = { status: 'Download complete', id: 'one', progressDetail: {} };
        reply(response, 200, downloading('one', 1e6, 4e6), downloading('two', 5e5, 2e6), complete);
      },
    });
    const env = { TERM: 'xterm', NODE: process.execPath, CLI, LAB: labFile(lab) };
    const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const onTerminal = ['script', '-qc', '"$NODE" "$CLI" run "$LAB" --out run', '/dev/null'];
    const words = ['env', `DOCKER_HOST=${host}`, ...variables, ...onTerminal];
    const { stdout } = await asRoot(words, { cwd: scratch() });
    expect(pulled).toBe(`${image}:latest`);
    expect(stdout.match(/[\d.]+ of [\d.]+ MB/g)).toEqual([
      '1.0 of 4.0 MB',
      '1.5 of 6.0 MB',
      '4.5 of 6.0 MB',
    ]);
    expect(requests).toContain('POST /containers/create');
  });

  it.for([
    [
      'is refused',
      'access denied',
      (response) => reply(response, 404, { message: 'access denied' }),
    ],
    [
      'fails midway',
      'bad layer',
      (response) => reply(response, 200, downloading('one', 1, 2), { error: 'bad layer' }),
    ],
    [
      'fails midway on a newer daemon',
      'no space',
      (response) => reply(response, 200, { errorDetail: { message: 'no space' } }),
    ],
    ['is cut off', 'aborted', (response) => response.write('\n', () => response.destroy())],
  ])('a pull that %s names the image', async ([, reason, answer], { onTestFinished }) => {
    const { host } = await mockDocker(onTestFinished, { 'POST /images/create': answer });
    const { exitCode, stderr } = await run(lab, { prefix: rootWith(host) });
    expect(stderr).toContain(`pulling ${image}\n`);
    expect(stderr).toContain(`Docker has no image ${image}, and could not pull it: ${reason}\n`);
    expect(exitCode).toBe(3);
  });

  it('Ctrl-C ends a pull', async ({ onTestFinished }) => {
    const { host, requests } = await mockDocker(onTestFinished, {
      'POST /images/create': (response) => response.write('\n'),
    });
    const { folder, signal } = startRun(host, lab);
    await vi.waitFor(() => expect(requests).toContain('POST /images/create'), PATIENTLY);
    expect((await signal('INT')).exitCode).toBe(130);
    expect(readResult(folder).verdict).toBe('interrupted');
  });

  it('a daemon elsewhere is refused, though a process here has its process id', async ({
    onTestFinished,
  }) => {
    const bystander = execa('unshare', ['--user', '--net', 'sleep', '100'], { reject: false });
    onTestFinished(() => void bystander.kill());
    const State = { Running: true, Pid: bystander.pid };
    const { host, requests } = await mockDocker(onTestFinished, {
      [`GET /images/${image}/json`]: (response) => reply(response, 200, { Id: 'a' }),
      'POST /containers/create': (response) => reply(response, 201, { Id: 'c' }),
      'PUT /containers/c/archive': (response) => reply(response, 200),
      'POST /containers/c/start': (response) => reply(response, 204),
      'GET /containers/c/json': (response) => reply(response, 200, { State }),
      'GET /containers/json': (response) => reply(response, 200, [{ Id: 'c', Names: ['/c'] }]),
    });
    const { exitCode, stderr } = await run(lab, { prefix: rootWith(host) });
    expect(stderr).toContain(`${host} runs its containers out of the testbed's reach`);
    expect(exitCode).toBe(3);
    expect(requests.at(-1)).toBe('DELETE /containers/c');
  });
});
