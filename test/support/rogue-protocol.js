// A plugin whose protocol misbehaves as its `mistake` setting says.
import { z } from 'zod';

const MISTAKES = {
  loop({ forwarding, interfaces }) {
    forwarding.onUpcall(({ packet, interfaceIndex }) => {
      const others = interfaces.all.filter(({ index }) => index !== interfaceIndex);
      forwarding.transmit(packet, [others.at(-1).index]);
    });
  },
  malformed({ packets }) {
    const payload = Uint8Array.of(0x16, 0, 0xde, 0xad, 239, 1, 1, 1);
    packets.send({ interfaceIndex: 0, destination: 0xef010101, protocol: 2, ttl: 1, payload });
  },
  exception({ clock }) {
    clock.timer('doom', () => [].at(0).length).start(100);
  },
  'lost-entry'({ forwarding }) {
    const flow = { source: 0x0a000001, group: 0xef090909 };
    forwarding.set({ ...flow, incoming: 0, outgoing: [], copyToAgent: false, watched: [] });
    // Only the record of what was asked for changes, so the kernel lacks this interface.
    forwarding.lookup(flow.source, flow.group).outgoing.push(1);
  },
};

const rogue = {
  key: 'rogue',
  runsOn: ['router'],
  settings: () => z.strictObject({ mistake: z.enum(Object.keys(MISTAKES)) }),
  createAgent: (ports, { mistake }) => ({
    start: () => MISTAKES[mistake](ports),
    tables: () => ({}),
  }),
};

export default { protocols: [rogue] };
