/** npm passes on the terminal's Ctrl-C, so one press may arrive twice: all of them only abort. */
export function abortOnInterrupt(): AbortSignal {
  const interruption = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interruption.abort());
  return interruption.signal;
}
