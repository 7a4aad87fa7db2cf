const PROCESSORS = ['x64', 'arm64'];

/** Whether our system calls work here. Ask before loading them. */
export const IS_SUPPORTED: boolean =
  process.platform === 'linux' && PROCESSORS.includes(process.arch);
