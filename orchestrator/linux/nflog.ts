/** Receives the packets that nftables rules log. */
import { attribute, bigEndian32, networkOrder, uint8 } from './attributes.js';
import { type Netlink, splitMessages } from './netlink.js';
import { attributesOf } from './nftables.js';
import { LOG_GROUP } from './nftables-rules.js';

const MESSAGE = { packet: 0x400, configure: 0x401 } as const;
const CONFIGURE = { command: 1, mode: 2, batchSize: 5 } as const;
const BIND = 1;
const COPY_PACKET = 2;
const PACKET = { incoming: 4, outgoing: 5, payload: 9, prefix: 10 } as const;

export interface LoggedPacket {
  readonly prefix: string;
  /** The interface that it came in by or, for one on its way out, was to leave by. */
  readonly ifindex: number;
  readonly packet: Uint8Array;
}

/** Asks for each logged packet whole and at once. */
export function subscribeToLog(netlink: Netlink): void {
  const mode = Buffer.concat([networkOrder(0xffff), Uint8Array.of(COPY_PACKET, 0)]);
  const parts = [
    Uint8Array.of(0, 0, 0, LOG_GROUP),
    uint8(CONFIGURE.command, BIND),
    attribute(CONFIGURE.mode, mode),
    bigEndian32(CONFIGURE.batchSize, 1),
  ];
  const attempt = 'listen to nflog (kernel module nfnetlink_log)';
  netlink.exchange([{ attempt, type: MESSAGE.configure, parts }]);
}

/** The packets are copies, which outlive the datagram. */
export function loggedPackets(datagram: Buffer): LoggedPacket[] {
  return splitMessages(datagram)
    .filter(({ type }) => type === MESSAGE.packet)
    .map(({ body }) => {
      const fields = attributesOf(body);
      return {
        prefix: fields.text(PACKET.prefix),
        ifindex: fields.bigEndian32(PACKET.outgoing) ?? fields.bigEndian32(PACKET.incoming) ?? 0,
        packet: new Uint8Array(fields.bytes(PACKET.payload)),
      };
    });
}
