/** Turns what a message holds into what a node acts on, or into the reason why it must refuse it. */
import { type Decoded, decoding, Undecodable } from '../../core/decoding.js';
import { Objection, type Reason, reasonFor } from '../errors.js';
import type { Objectionable, RsvpMessage } from '../messages.js';
import { acceptAdspec } from './adspec.js';
import { acceptSelection, type Descriptor, type Selection, styleOf } from './descriptors.js';
import { acceptTspec } from './intserv.js';
import { type ClassName, hasObject, refuseUnknown } from './objects.js';
import { readRsvp, type WrittenMessage } from './read.js';

export function decodeRsvp(bytes: Uint8Array): Decoded<RsvpMessage | Objectionable> {
  return decoding(() => {
    const written = readRsvp(bytes);
    const judged = judge(written);
    if (!judged) throw new Undecodable('unsupported', `a ${written.type} with no sender`);
    return judged;
  });
}

/** Why a node must refuse it, if it must. Throws if it lacks an object that its type requires. */
export function objectionIn(written: WrittenMessage): Reason | undefined {
  const judged = judge(written);
  return judged?.type === 'objectionable' ? judged.reason : undefined;
}

/** Nothing for a Path or PathTear with no sender, which RFC 2205 3.1.3 and 3.1.5 allow. */
function judge(written: WrittenMessage): RsvpMessage | Objectionable | undefined {
  try {
    refuseUnknown(written.objects);
    return accept(written);
  } catch (error) {
    if (!(error instanceof Objection)) throw error;
    const { type, sendTtl, session, carried, hop, sender, tspec, optionVector } = written;
    const parts = { sendTtl, session, carried, hop, sender, tspec, optionVector };
    return { type: 'objectionable', claimedType: type, reason: error.reason, ...parts };
  }
}

function accept(written: WrittenMessage): RsvpMessage | undefined {
  const { type, sendTtl, session, carried, sender, tspec, adspec, atmRoot } = written;
  const common = { sendTtl, session, carried };
  if (type === 'path-err') {
    // Its Tspec is only a copy, and may be the very thing that it complains of.
    return { type, ...common, error: required(written.error, 'errorSpec'), sender, tspec };
  }
  if (type !== 'path' && type !== 'path-tear') return acceptReservation(type, written);

  const hop = required(written.hop, 'hop');
  if (type === 'path-tear') return sender && { type, ...common, hop, sender, atmRoot };
  const refreshMs = required(written.refreshMs, 'timeValues');
  if (!sender) return undefined;
  if (!hasObject(written.objects, 'senderTspec')) throw missing('senderTspec');
  return {
    type,
    ...common,
    hop,
    refreshMs,
    sender,
    atmRoot,
    tspec: acceptTspec(tspec, 'bad-tspec'),
    adspec: adspec && acceptAdspec(adspec),
    allowsFilters: written.allowsFilters ?? true,
  };
}

function acceptReservation(
  type: 'resv' | 'resv-tear' | 'resv-err' | 'resv-conf',
  written: WrittenMessage,
): RsvpMessage {
  const { sendTtl, session, carried, descriptors = [], confirm, atmLeaf } = written;
  const optionVector = required(written.optionVector, 'style');
  const common = { optionVector, sendTtl, session, carried };
  switch (type) {
    case 'resv':
      if (!styleOf(optionVector)) throw new Objection(reasonFor('unknown-style'));
      return {
        type,
        ...common,
        descriptors: descriptors.map(acceptSelection).map(asDescriptor),
        hop: required(written.hop, 'hop'),
        refreshMs: required(written.refreshMs, 'timeValues'),
        confirm,
        atmLeaf,
      };
    case 'resv-tear':
      return {
        type,
        ...common,
        // RFC 2205 3.1.6: its flowspecs are ignored.
        descriptors: descriptors.map((each) => acceptSelection({ ...each, flowspec: undefined })),
        hop: required(written.hop, 'hop'),
      };
    case 'resv-err':
      return {
        type,
        ...common,
        descriptors: descriptors.map(acceptSelection),
        hop: required(written.hop, 'hop'),
        error: required(written.error, 'errorSpec'),
      };
    case 'resv-conf':
      return {
        type,
        ...common,
        descriptors: descriptors.map(acceptSelection).map(asDescriptor),
        error: required(written.error, 'errorSpec'),
        confirm: required(confirm, 'confirm'),
      };
  }
}

function asDescriptor(selection: Selection): Descriptor {
  const { flowspec } = selection;
  if (!flowspec) throw new Undecodable('bad-value', 'a flow descriptor with no flowspec');
  return { ...selection, flowspec };
}

function required<Value>(part: Value | undefined, name: ClassName): Value {
  if (part === undefined) throw missing(name);
  return part;
}

function missing(name: ClassName): Undecodable {
  return new Undecodable('bad-value', `no ${name} object`);
}
