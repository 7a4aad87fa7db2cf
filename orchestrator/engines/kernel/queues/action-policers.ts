import { FRAGMENT_BITS, IPV4_OFFSET, PLAIN_HEADER } from '../../../../agents/core/ipv4.js';
import { LOAD, type Program, when } from '../../../linux/bpf.js';
import {
  chooseClass,
  NO_CLASS,
  removeClassFilter,
  setClassFilter,
} from '../../../linux/class-filters.js';
import { ETHERNET_HEADER_BYTES } from '../../../trace/ethernet.js';
import type { Site } from '../site.js';
import type { PlacedClass, Policers } from './kernel-classes.js';

const inIp = (field: keyof typeof IPV4_OFFSET): number =>
  ETHERNET_HEADER_BYTES + IPV4_OFFSET[field];

/** A BPF filter with a `police` action for each class. */
export class ActionPolicers implements Policers {
  constructor(private readonly site: Site) {}

  set(placed: PlacedClass): void {
    const { ifindex, number, policer } = placed;
    this.site.configure([setClassFilter(ifindex, number, programFor(placed), policer)]);
  }

  remove({ ifindex, number }: PlacedClass): void {
    this.site.configure([removeClassFilter(ifindex, number)]);
  }
}

function programFor({ number, classifier }: PlacedClass): Program {
  const { destination, protocol, port, senders } = classifier;
  const chosen = chooseClass(number);
  const bySender = senders?.flatMap((sender) =>
    when(
      LOAD.word(inIp('source')),
      '==',
      sender.address,
      ifPort('sourcePort', sender.port, chosen),
    ),
  );
  const ifWhole = [
    ...when(LOAD.half(inIp('fragment')), '&', FRAGMENT_BITS, NO_CLASS),
    ...ifPort('destinationPort', port, bySender ?? chosen),
  ];
  const ifProtocol = when(LOAD.byte(inIp('protocol')), '==', protocol, ifWhole);
  const ifPlain = when(LOAD.byte(inIp('versionAndLength')), '==', PLAIN_HEADER, ifProtocol);
  return [...when(LOAD.word(inIp('destination')), '==', destination, ifPlain), ...NO_CLASS];
}

function ifPort(field: 'sourcePort' | 'destinationPort', port: number, block: Program): Program {
  return port === 0 ? block : when(LOAD.half(inIp(field)), '==', port, block);
}
