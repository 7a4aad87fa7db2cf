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
  optional,
  TEXT,
} from '../core/message-fields.js';
import type { JsonObject } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import type { Endpoint } from '../core/traffic-control.js';
import { CONFIRMATION, ERROR_NAMES, type ErrorSpec, nameOf, type Reason } from './errors.js';
import { type Flowspec, SERVICES, serviceOf, type Tspec } from './flowspec.js';
import type { WrittenAdspec } from './formats/adspec.js';
import { SET_UP_BY } from './formats/atm.js';
import { type Selection, STYLES, styleOf, type WrittenSelection } from './formats/descriptors.js';
import type { WrittenFlowspec } from './formats/intserv.js';
import type { WrittenMessage } from './formats/read.js';
import type { SessionId } from './messages.js';

const ERROR = oneOf([...ERROR_NAMES, 'unknown']);
const COMMON = {
  destination: ADDRESS,
  ipProtocol: NUMBER,
  port: NUMBER,
  sendTtl: NUMBER,
  carriedClasses: listOf(NUMBER),
  ...optional({ objection: ERROR }),
};
const HOP = { hop: ADDRESS, logicalInterface: NUMBER };
const SENDER = { sender: ADDRESS, senderPort: NUMBER };
const TSPEC = {
  bytesPerSecond: NUMBER,
  bucketBytes: NUMBER,
  ...optional({ peakBytesPerSecond: NUMBER }),
  minPacketBytes: NUMBER,
  maxPacketBytes: NUMBER,
};
const ADSPEC = mapOf({
  broken: FLAG,
  hops: NUMBER,
  ...optional({ pathBytesPerSecond: NUMBER }),
  latencyMicroseconds: NUMBER,
  mtu: NUMBER,
  ...optional({ cTotalBytes: NUMBER, dTotalMicroseconds: NUMBER }),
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
      style: oneOf([...STYLES, 'unknown']),
      filter: listOf(mapOf(SENDER)),
      ...optional({ scope: listOf(ADDRESS), receiver: ADDRESS }),
      service: oneOf([...SERVICES, 'unknown']),
      ...TSPEC,
      ...optional({ servedBytesPerSecond: NUMBER, slackMicroseconds: NUMBER }),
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
    ...optional({ filters: FLAG, adspec: ADSPEC, atmRoot: ATM_ROOT }),
  },
  'rsvp.resv': {
    ...COMMON,
    ...HOP,
    refreshMs: NUMBER,
    ...optional({ confirm: ADDRESS, atmLeaf: ATM_LEAF }),
    ...DESCRIPTORS,
  },
  'rsvp.path-err': { ...COMMON, ...ERROR_SPEC, ...SENDER, ...TSPEC },
  'rsvp.resv-err': { ...COMMON, ...HOP, ...ERROR_SPEC, ...DESCRIPTORS },
  'rsvp.path-tear': { ...COMMON, ...HOP, ...SENDER, ...optional({ atmRoot: ATM_ROOT }) },
  'rsvp.resv-tear': { ...COMMON, ...HOP, ...DESCRIPTORS },
  'rsvp.resv-conf': { ...COMMON, errorNode: ADDRESS, confirm: ADDRESS, ...DESCRIPTORS },
};

export function describeRsvp(message: WrittenMessage, objection?: Reason): MessageDescription {
  const { hop, refreshMs, error, sender, tspec, adspec, atmRoot, atmLeaf, confirm } = message;
  const { allowsFilters, optionVector, descriptors } = message;
  const fields: JsonObject = Object.assign(
    describeSession(message.session),
    {
      sendTtl: message.sendTtl,
      carriedClasses: message.carried.map(({ classNumber }) => classNumber),
    },
    objection && { objection: nameOf(objection) },
    hop && { hop: formatAddress(hop.address), logicalInterface: hop.logicalInterface },
    refreshMs !== undefined && { refreshMs },
    error && describeError(error),
    sender && describeSender(sender),
    tspec && describeTspec(tspec),
    allowsFilters !== undefined && { filters: allowsFilters },
    adspec && { adspec: describeAdspec(adspec) },
    atmRoot && { atmRoot: { ...atmRoot, hop: formatAddress(atmRoot.hop.address) } },
    atmLeaf && { atmLeaf: { ...atmLeaf } },
    confirm !== undefined && { confirm: formatAddress(confirm) },
    optionVector !== undefined && {
      style: styleOf(optionVector) ?? 'unknown',
      descriptors: descriptors?.map(describeSelection),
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

export function describeSelection(selection: Selection | WrittenSelection): JsonObject {
  const { style, filter, scope, receiver, flowspec } = selection;
  return {
    style,
    filter: filter.map(describeSender),
    scope: scope?.map(formatAddress),
    receiver: dotted(receiver),
    ...(flowspec && describeFlowspec(flowspec)),
  };
}

export function describeFlowspec(flowspec: Flowspec | WrittenFlowspec): JsonObject {
  const { tspec, rspec } = flowspec;
  return {
    service: 'service' in flowspec ? flowspec.service : serviceOf(flowspec),
    ...(tspec && describeTspec(tspec)),
    servedBytesPerSecond: finite(rspec?.bytesPerSecond),
    slackMicroseconds: rspec?.slackMicroseconds,
  };
}

export function describeTspec(tspec: Tspec): JsonObject {
  return {
    ...tspec,
    bytesPerSecond: finite(tspec.bytesPerSecond),
    bucketBytes: finite(tspec.bucketBytes),
    peakBytesPerSecond: finite(tspec.peakBytesPerSecond),
  };
}

function describeAdspec(adspec: WrittenAdspec): JsonObject {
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
function finite(value: number | undefined): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}
