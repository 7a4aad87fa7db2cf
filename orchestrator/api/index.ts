/** `mcast-testbed`: load or build a lab, run it, and query its trace. All of it is promised. */
export { InputError, MachineError } from '../errors.js';
export { LabError, type Problem } from '../lab/problems.js';
export type { CheckResult, RunResult } from '../report/result.js';
export { buildLab, loadLab } from './lab.js';
export type {
  BuildOptions,
  Lab,
  LabDefinition,
  LoadOptions,
  MessageQuery,
  PacketQuery,
  Run,
  RunOptions,
} from './lab-types.js';
export type { TracedFrame, TracedMessage, TracedPacket } from './trace-records.js';
