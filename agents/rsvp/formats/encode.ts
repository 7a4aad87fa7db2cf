import type { Address } from '../../core/address.js';
import type { Endpoint } from '../../core/traffic-control.js';
import type { ErrorSpec } from '../errors.js';
import type { Tspec } from '../flowspec.js';
import { type Hop, MESSAGE_TYPES, type RsvpMessage } from '../messages.js';
import { writeAdspec } from './adspec.js';
import { type AtmLeaf, type AtmRoot, writeAtmLeaf, writeAtmRoot } from './atm.js';
import { descriptorObjects, scopeObjects, writeSender } from './descriptors.js';
import { writeSenderTspec } from './intserv.js';
import { encodeRaw, object, type RawObject } from './objects.js';

export const IN_PLACE = 0x01;

export function encodeRsvp(message: RsvpMessage): Uint8Array {
  const { destination, protocol, port } = message.session;
  const session = object('session', (writer) =>
    writer.uint32(destination).uint8(protocol).uint8(0).uint16(port),
  );
  return encodeRaw({
    typeCode: MESSAGE_TYPES.indexOf(message.type) + 1,
    sendTtl: message.sendTtl,
    objects: [session, ...objectsOf(message)],
  });
}

/** In the order of RFC 2205 3.1.3 to 3.1.9. */
function objectsOf(message: RsvpMessage): RawObject[] {
  const { carried } = message;
  switch (message.type) {
    case 'path': {
      const { adspec } = message;
      return [
        hop(message.hop),
        timeValues(message.refreshMs),
        ...carried,
        ...atmRoot(message.atmRoot),
        ...(message.allowsFilters ? [] : [object('noFilters', (writer) => writer.uint32(0))]),
        ...senderDescriptor(message.sender, message.tspec),
        ...(adspec ? [object('adspec', (writer) => writeAdspec(writer, adspec))] : []),
      ];
    }
    case 'path-tear':
      return [
        hop(message.hop),
        ...carried,
        ...atmRoot(message.atmRoot),
        ...senderDescriptor(message.sender, undefined),
      ];
    case 'path-err':
      return [
        errorSpec(message.error),
        ...carried,
        ...senderDescriptor(message.sender, message.tspec),
      ];
  }

  const ending = [...carried, ...descriptorObjects(message.optionVector, message.descriptors)];
  const scope = scopeObjects(message.descriptors);
  switch (message.type) {
    case 'resv':
      return [
        hop(message.hop),
        timeValues(message.refreshMs),
        ...confirm(message.confirm),
        ...atmLeaf(message.atmLeaf),
        ...scope,
        ...ending,
      ];
    case 'resv-tear':
      return [hop(message.hop), ...ending];
    case 'resv-err':
      return [hop(message.hop), errorSpec(message.error), ...scope, ...ending];
    case 'resv-conf':
      return [errorSpec(message.error), ...confirm(message.confirm), ...ending];
  }
}

function hop({ address, logicalInterface }: Hop): RawObject {
  return object('hop', (writer) => writer.uint32(address).uint32(logicalInterface));
}

function timeValues(refreshMs: number): RawObject {
  return object('timeValues', (writer) => writer.uint32(refreshMs));
}

function errorSpec({ node, inPlace, code, value }: ErrorSpec): RawObject {
  const flags = inPlace ? IN_PLACE : 0;
  return object('errorSpec', (writer) =>
    writer.uint32(node).uint8(flags).uint8(code).uint16(value),
  );
}

function confirm(receiver: Address | undefined): RawObject[] {
  return receiver === undefined ? [] : [object('confirm', (writer) => writer.uint32(receiver))];
}

function atmRoot(root: AtmRoot | undefined): RawObject[] {
  return root ? [object('atmRoot', (writer) => writeAtmRoot(writer, root))] : [];
}

function atmLeaf(leaf: AtmLeaf | undefined): RawObject[] {
  return leaf ? [object('atmLeaf', (writer) => writeAtmLeaf(writer, leaf))] : [];
}

function senderDescriptor(sender: Endpoint | undefined, tspec: Tspec | undefined): RawObject[] {
  return [
    ...(sender ? [object('senderTemplate', (writer) => writeSender(writer, sender))] : []),
    ...(tspec ? [object('senderTspec', (writer) => writeSenderTspec(writer, tspec))] : []),
  ];
}
