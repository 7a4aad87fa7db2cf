import type { Registration } from './messages.js';

/** All that a host's applications expect to do from now on. It replaces what they said before. */
export interface RegisterCall {
  readonly type: 'register';
  readonly groups: readonly Registration[];
}
