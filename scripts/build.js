/**
 * Brings `node_modules` and `dist` up to date, and does nothing when they are.
 * It is JavaScript, and imports only Node's own modules, because it runs before anything is installed.
 */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const COMPILER = join(ROOT, 'node_modules/typescript/bin/tsc');
const BUILD_STAMP = join(ROOT, 'dist/.built-from');
const SOURCE_FOLDERS = ['agents', 'orchestrator', 'scripts'];
const EXIT_MACHINE_CANNOT_RUN = 3;

if (!dependenciesAreInstalled()) {
  console.error('Installing dependencies...');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit']);
}

const sourceDigest = digestOf(['package-lock.json', 'tsconfig.json', ...sourceFiles()]);
if (!existsSync(BUILD_STAMP) || readFileSync(BUILD_STAMP, 'utf8') !== sourceDigest) {
  run(process.execPath, [COMPILER, '--noCheck']);
  chmodSync(join(ROOT, 'dist/orchestrator/cli/main.js'), 0o755);
  const schemaModule = pathToFileURL(join(ROOT, 'dist/orchestrator/lab/json-schema.js'));
  const { labJsonSchema } = await import(schemaModule.href);
  writeFileSync(join(ROOT, 'dist/lab.schema.json'), JSON.stringify(labJsonSchema(), undefined, 2));
  const { bundleReport } = await import(
    pathToFileURL(join(ROOT, 'dist/scripts/bundle-report.js')).href
  );
  const { bundleProgram } = await import(
    pathToFileURL(join(ROOT, 'dist/scripts/bundle-program.js')).href
  );
  // In this order, because bundling the program runs a lab, which writes a report.
  await bundleReport();
  await bundleProgram();
  writeFileSync(BUILD_STAMP, sourceDigest);
}

/** @returns {boolean} */
function dependenciesAreInstalled() {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const names = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  return names.every((name) => existsSync(join(ROOT, 'node_modules', name)));
}

/** @returns {string[]} */
function sourceFiles() {
  return SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.(tsx?|css)$/.test(name))
      .map((name) => join(folder, name))
      .sort(),
  );
}

/**
 * @param {string[]} files
 * @returns {string}
 */
function digestOf(files) {
  // The bundle's bytecode is for one release of Node.
  const hash = createHash('sha256').update(process.version);
  for (const file of files) hash.update(file).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}

/**
 * The command's output goes to standard error, which leaves standard output to `--json`.
 * @param {string} command
 * @param {string[]} words
 * @returns {void}
 */
function run(command, words) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error } = spawnSync(command, words, {
    cwd: ROOT,
    stdio: ['ignore', 2, 2],
    shell,
  });
  if (status === 0) return;
  console.error(`${[command, ...words].join(' ')} failed${error ? `: ${error.message}` : '.'}`);
  process.exit(EXIT_MACHINE_CANNOT_RUN);
}
