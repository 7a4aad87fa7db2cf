// A plugin that sends garbage out of a router's first interface, or into its ATM link, once a host has joined.
import { z } from 'zod';
import { storeChecksum } from '../../dist/agents/core/checksum.js';

const SIGNALLING = { port: 0, vci: 5 };
const INTERVAL_MS = 30;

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
    let sent = 0;
    const timer = clock.timer('garbage', () => {
      // In turn: a header alone, with a good checksum, and noise of more and more bytes.
      const noise = Array.from({ length: sent % 2 === 0 ? 2 : 40 * sent }, () => random.uint32());
      const payload = Uint8Array.from([...start, ...noise]);
      if (sent % 2 === 0) storeChecksum(payload, 2);
      if (cells) cells.send(SIGNALLING, Uint8Array.from([...payload, 0x0f, 0, 0, 0]));
      else packets.send({ interfaceIndex: 0, destination: to, protocol, ttl: 1, payload });
      if (++sent < count) timer.start(INTERVAL_MS);
    });
    memberships.onChange(() => sent === 0 && timer.start(500));
    return { start: () => {}, tables: () => ({}) };
  },
};

export default { protocols: [garbler] };
