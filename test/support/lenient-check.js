/** A plugin whose check holds whatever it hears, so that only the testbed's rules can fail it. */
import { z } from '../../dist/orchestrator/api/plugin.js';

const finding = { passed: true, expected: 'anything', observed: 'something' };
const lenient = {
  key: 'lenient',
  settings: ({ flow, link }) =>
    z.object({
      flow,
      link: link.optional(),
      judged: z.int().optional(),
      silence: z.boolean().optional(),
    }),
  createJudge: ({ judged, silence }) => ({
    packet() {},
    conclude: () => ({ ...finding, judged, asksForSilence: silence }),
  }),
};

export default { checks: [lenient] };
