/** Bytes that break their format. */
type MalformedReason = 'truncated' | 'bad-checksum' | 'bad-length' | 'bad-value';

/** `unsupported` is a version, type or address family that may be valid but is not ours. */
export type DecodeReason = MalformedReason | 'unsupported';

export interface DecodeFailure {
  readonly ok: false;
  readonly reason: DecodeReason;
  readonly detail: string;
}

export type Decoded<Value> = { readonly ok: true; readonly value: Value } | DecodeFailure;

/** Thrown inside a decoder, and turned into a value at its edge by {@link decoding}. */
export class Undecodable extends Error {
  constructor(
    readonly reason: DecodeReason,
    detail: string,
  ) {
    super(detail);
  }
}

export function decoding<Value>(decode: () => Value): Decoded<Value> {
  try {
    return { ok: true, value: decode() };
  } catch (error) {
    if (!(error instanceof Undecodable)) throw error;
    return { ok: false, reason: error.reason, detail: error.message };
  }
}
