/** The `disturb` action. */
import { percentage, time } from '../../agents/core/units.js';
import type { ActionContext, ReadAction } from './actions.js';
import { Fields } from './fields.js';
import { reference } from './names.js';
import type { DisturbAction } from './plan.js';
import type { Value } from './values.js';
import { quote } from './words.js';

export const DISTURB_FORM = {
  what: '"disturb"',
  shape: {
    link: reference.describe("The link's name."),
    from: reference.optional().describe('Only what this node puts on the link.'),
    for: time.refine((ms) => ms > 0, 'it lasts longer than 0s').describe('How long it lasts.'),
    loss: percentage.optional().describe('Share of control messages lost.'),
    delay: time.optional().describe("What a control message takes beyond the link's own delay."),
    jitter: time.optional().describe('How far that may differ, either way, which reorders them.'),
  },
};

export function readDisturb(value: Value, { nodes, links, problems }: ActionContext): ReadAction {
  const fields = new Fields(DISTURB_FORM, value, problems);
  const link = links.find(fields.validValue('link'));
  const from = nodes.find(fields.validValue('from'));
  if (from && link?.ends.every(({ node }) => node !== undefined && node !== from)) {
    fields.report('from', `${quote(from.name)} is not on the link ${quote(link.name)}`);
  }
  if (!['loss', 'delay', 'jitter'].some((key) => fields.has(key)) && !fields.hasStrays) {
    fields.reportWhole('"disturb" needs a "loss", a "delay" or a "jitter"');
  }
  const action: DisturbAction | undefined = link && {
    type: 'disturb',
    link: link.index,
    from: from?.index,
    forMs: fields.get('for') ?? 0,
    lossRatio: fields.get('loss') ?? 0,
    delayMs: fields.get('delay') ?? 0,
    jitterMs: fields.get('jitter') ?? 0,
  };
  return { action, written: Object.fromEntries(fields.written) };
}
