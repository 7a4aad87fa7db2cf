import { PLAIN_HEADER } from '../../../../agents/core/ipv4.js';
import type { Classifier } from '../../../../agents/core/traffic-control.js';
import { compare, type Rule } from '../../../linux/nftables-rules.js';

/** The comparisons that a classifier stands for: one list for each of its senders. */
export function matchesOf({ destination, protocol, port, senders }: Classifier): Rule[] {
  const ofSession = [
    compare('destination', '==', destination),
    compare('protocol', '==', protocol),
    compare('versionAndLength', '==', PLAIN_HEADER),
    compare('fragment', '==', 0),
    ...(port === 0 ? [] : [compare('destinationPort', '==', port)]),
  ];
  const ofSenders = senders?.map((sender) => [
    compare('source', '==', sender.address),
    ...(sender.port === 0 ? [] : [compare('sourcePort', '==', sender.port)]),
  ]);
  return (ofSenders ?? [[]]).map((ofSender) => [...ofSession, ...ofSender]);
}
