import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch } from './testbed.js';

/**
 * Copies our built agents, and gives the path of a plugin that has the copy of one as `copy`.
 * `plant` then replaces a piece of that copy's text, and `cure` puts it back.
 */
export function copyOfAgent(key) {
  const folder = scratch();
  cpSync(join(ROOT, 'dist/agents'), folder, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const plugin = join(folder, 'plugin.js');
  writeFileSync(
    plugin,
    `import { ${key} } from './${key}/index.js';
    export default { protocols: [{ ...${key}, key: 'copy', runsOn: ['router'] }] };`,
  );
  return {
    plugin,
    plant({ file, right, wrong }) {
      const path = join(folder, key, file);
      const text = readFileSync(path, 'utf8');
      if (text.split(right).length !== 2) throw new Error(`${file} must have "${right}" once`);
      writeFileSync(path, text.replace(right, wrong));
    },
    cure: ({ file }) => cpSync(join(ROOT, 'dist/agents', key, file), join(folder, key, file)),
  };
}
