import { defineCheck, time, z } from 'mcast-testbed/plugin';

/** @import { TracedPacket } from 'mcast-testbed/plugin' */

export const silence = defineCheck({
  key: 'silence',
  settings: ({ flow, link }) => z.object({ flow, link, max: time }),

  createJudge({ flow, link, max: maxMs }) {
    /** @type {TracedPacket | undefined} */
    let last;
    /** @type {{ ms: number, frames: TracedPacket[] } | undefined} */
    let longest;
    return {
      packet(packet) {
        if (packet.flow !== flow || packet.link !== link) return;
        const ms = Math.round(packet.atMs - (last?.atMs ?? 0));
        if (last && ms >= (longest?.ms ?? 0)) longest = { ms, frames: [last, packet] };
        last = packet;
      },
      conclude: () => ({
        passed: longest !== undefined && longest.ms <= maxMs,
        expected: `at most ${maxMs}ms between packets`,
        observed: longest ? `${longest.ms}ms at the most` : 'fewer than two packets',
        frames: longest?.frames,
      }),
    };
  },
});
