// A plugin that sends garbage out of a router's first interface, or into its ATM link, once a host has joined.
import { z } from 'zod';
import { storeChecksum } from '../../dist/agents/core/checksum.js';

const SIGNALLING = { port: 0, vci: 5 };
const UNKNOWN_SSCOP_TYPE = [0x0f, 0, 0, 0];
const INTERVAL_MS = 20;

const garbler = {
  key: 'garbler',
  runsOn: ['router'],
  settings: () =>
    z.strictObject({
      protocol: z.number().optional(),
      to: z.number().optional(),
      /** The version and type of a real message, so that its decoder is the one that is tried. */
      start: z.array(z.number()),
      count: z.number(),
    }),
  createAgent({ clock, memberships, packets, cells, random }, { protocol, to, start, count }) {
    const send = (number) => {
      // In turn: a header alone, with a good checksum, and noise of more and more bytes.
      const isHeader = number % 2 === 0;
      const noise = Array.from({ length: isHeader ? 2 : 40 * number }, () => random.uint32());
      const payload = Uint8Array.from([...start, ...noise]);
      if (isHeader) storeChecksum(payload, 2);
      if (cells) cells.send(SIGNALLING, Uint8Array.from([...payload, ...UNKNOWN_SSCOP_TYPE]));
      else packets.send({ interfaceIndex: 0, destination: to, protocol, ttl: 1, payload });
    };
    const timers = Array.from({ length: count }, (_, n) => clock.timer('garbage', () => send(n)));
    memberships.onChange(() => {
      for (const [n, timer] of timers.splice(0).entries()) timer.start(500 + n * INTERVAL_MS);
    });
    return { start: () => {}, tables: () => ({}) };
  },
};

export default { protocols: [garbler] };
