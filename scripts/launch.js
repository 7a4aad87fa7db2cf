/** `npm run testbed`: builds what is out of date, then is the `testbed` command. */
await import('./build.js');

// npm starts scripts in the package's folder, but the user's paths are relative to their own.
if (process.env.npm_lifecycle_event === 'testbed' && process.env.INIT_CWD) {
  process.chdir(process.env.INIT_CWD);
}
await import(new URL('../dist/orchestrator/cli/main.js', import.meta.url).href);
