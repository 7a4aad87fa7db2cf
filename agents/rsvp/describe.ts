/** Messages and their parts as plain fields, for checks, events and tables. */
import { type Address, formatAddress } from '../core/address.js';
import {
  ADDRESS,
  type FieldTypes,
  FLAG,
  listOf,
  mapOf,
  NUMBER,
  oneOf,
  TEXT,
} from '../core/message-fields.js';
import type { JsonObject } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import type { Endpoint } from '../core/traffic-control.js';
import { CONFIRMATION, ERROR_NAMES, type ErrorSpec, nameOf } from './errors.js';
import { type Flowspec, SERVICES, serviceOf, type Tspec } from './flowspec.js';
import type { Adspec } from './formats/adspec.js';
import { SET_UP_BY } from './formats/atm.js';
import { type Selection, STYLES, styleOf } from './formats/descriptors.js';
import type { Objectionable, RsvpMessage, SessionId } from './messages.js';

const ERROR = oneOf([...ERROR_NAMES, 'unknown']);
const COMMON = {
  destination: ADDRESS,
  ipProtocol: NUMBER,
  port: NUMBER,
  sendTtl: NUMBER,
  carriedClasses: listOf(NUMBER),
  objection: ERROR,
};
const HOP = { hop: ADDRESS, logicalInterface: NUMBER };
const SENDER = { sender: ADDRESS, senderPort: NUMBER };
const TSPEC = {
  bytesPerSecond: NUMBER,
  bucketBytes: NUMBER,
  peakBytesPerSecond: NUMBER,
  minPacketBytes: NUMBER,
  maxPacketBytes: NUMBER,
};
const ADSPEC = mapOf({
  broken: FLAG,
  hops: NUMBER,
  pathBytesPerSecond: NUMBER,
  latencyMicroseconds: NUMBER,
  mtu: NUMBER,
  cTotalBytes: NUMBER,
  dTotalMicroseconds: NUMBER,
});
const ATM_ROOT = mapOf({
  address: TEXT,
  hop: ADDRESS,
  setUpBy: oneOf(SET_UP_BY),
  callId: NUMBER,
  hasCircuit: FLAG,
  givesFreeRide: FLAG,
});
const ATM_LEAF = mapOf({ address: TEXT, delayMs: NUMBER, isRider: FLAG });
const ERROR_SPEC = {
  errorNode: ADDRESS,
  error: ERROR,
  errorCode: NUMBER,
  errorValue: NUMBER,
  inPlace: FLAG,
};
const DESCRIPTORS = {
  style: oneOf([...STYLES.filter((style) => style !== 'DF'), 'unknown']),
  descriptors: listOf(
    mapOf({
      style: oneOf(STYLES),
      filter: listOf(mapOf(SENDER)),
      scope: listOf(ADDRESS),
      receiver: ADDRESS,
      service: oneOf(SERVICES),
      ...TSPEC,
      servedBytesPerSecond: NUMBER,
      slackMicroseconds: NUMBER,
    }),
  ),
};

export const RSVP_FIELDS: Readonly<Record<string, FieldTypes>> = {
  'rsvp.path': {
    ...COMMON,
    ...HOP,
    refreshMs: NUMBER,
    ...SENDER,
    ...TSPEC,
    filters: FLAG,
    adspec: ADSPEC,
    atmRoot: ATM_ROOT,
  },
  'rsvp.resv': {
    ...COMMON,
    ...HOP,
    refreshMs: NUMBER,
    confirm: ADDRESS,
    atmLeaf: ATM_LEAF,
    ...DESCRIPTORS,
  },
  'rsvp.path-err': { ...COMMON, ...ERROR_SPEC, ...SENDER, ...TSPEC },
  'rsvp.resv-err': { ...COMMON, ...HOP, ...ERROR_SPEC, ...DESCRIPTORS },
  'rsvp.path-tear': { ...COMMON, ...HOP, ...SENDER, atmRoot: ATM_ROOT },
  'rsvp.resv-tear': { ...COMMON, ...HOP, ...DESCRIPTORS },
  'rsvp.resv-conf': { ...COMMON, errorNode: ADDRESS, confirm: ADDRESS, ...DESCRIPTORS },
};

export function describeRsvp(message: RsvpMessage | Objectionable): MessageDescription {
  const common = Object.assign(describeSession(message.session), {
    sendTtl: message.sendTtl,
    carriedClasses: message.carried.map(({ classNumber }) => classNumber),
  });
  if (message.type === 'objectionable') {
    const fields = { ...common, objection: nameOf(message.reason) };
    return { type: `rsvp.${message.claimedType}`, fields };
  }
  const fields: JsonObject = Object.assign(
    common,
    'hop' in message && {
      hop: formatAddress(message.hop.address),
      logicalInterface: message.hop.logicalInterface,
    },
    'refreshMs' in message && { refreshMs: message.refreshMs },
    'error' in message && describeError(message.error),
    'sender' in message && message.sender && describeSender(message.sender),
    'tspec' in message && message.tspec && describeTspec(message.tspec),
    message.type === 'path' && {
      filters: message.allowsFilters,
      adspec: message.adspec && describeAdspec(message.adspec),
    },
    'atmRoot' in message &&
      message.atmRoot && {
        atmRoot: { ...message.atmRoot, hop: formatAddress(message.atmRoot.hop.address) },
      },
    'atmLeaf' in message && message.atmLeaf && { atmLeaf: { ...message.atmLeaf } },
    'confirm' in message && { confirm: dotted(message.confirm) },
    'descriptors' in message && {
      style: styleOf(message.optionVector) ?? 'unknown',
      descriptors: message.descriptors.map(describeSelection),
    },
  );
  return { type: `rsvp.${message.type}`, fields };
}

export function describeSession({ destination, protocol, port }: SessionId): JsonObject {
  return { destination: formatAddress(destination), ipProtocol: protocol, port };
}

export function describeSender({ address, port }: Endpoint): JsonObject {
  return { sender: formatAddress(address), senderPort: port };
}

export function describeError(error: ErrorSpec): JsonObject {
  const { node, code, value, inPlace } = error;
  const errorNode = formatAddress(node);
  if (code === CONFIRMATION) return { errorNode };
  return { errorNode, error: nameOf(error), errorCode: code, errorValue: value, inPlace };
}

export function describeSelection(selection: Selection): JsonObject {
  const { style, filter, scope, receiver, flowspec } = selection;
  return {
    style,
    filter: filter.map(describeSender),
    scope: scope?.map(formatAddress),
    receiver: dotted(receiver),
    ...(flowspec && describeFlowspec(flowspec)),
  };
}

export function describeFlowspec(flowspec: Flowspec): JsonObject {
  return {
    service: serviceOf(flowspec),
    ...describeTspec(flowspec.tspec),
    servedBytesPerSecond: flowspec.rspec?.bytesPerSecond,
    slackMicroseconds: flowspec.rspec?.slackMicroseconds,
  };
}

export function describeTspec(tspec: Tspec): JsonObject {
  return { ...tspec, peakBytesPerSecond: finite(tspec.peakBytesPerSecond) };
}

function describeAdspec(adspec: Adspec): JsonObject {
  const { isBroken, hops, latencyMicroseconds, mtu, guaranteed } = adspec;
  return {
    broken: isBroken,
    hops,
    pathBytesPerSecond: finite(adspec.bytesPerSecond),
    latencyMicroseconds,
    mtu,
    cTotalBytes: guaranteed?.cTotalBytes,
    dTotalMicroseconds: guaranteed?.dTotalMicroseconds,
  };
}

export function dotted(address: Address | undefined): string | undefined {
  return address === undefined ? undefined : formatAddress(address);
}

/** JSON has no infinity. */
function finite(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}
