import { z } from 'zod';
import { time } from '../../agents/core/units.js';
import { reference } from './names.js';

/** The keys of every check. They may stand beside its own key or inside its value. */
export const COMMON_KEYS = {
  name: reference
    .refine((text) => /^\P{Cc}+$/u.test(text), "a check's name is one line of text")
    .optional()
    .describe('What results call this check.'),
  during: z
    .tuple([time, time], { error: 'expected a window such as [3s, 5s]' })
    .optional()
    .describe('Narrows the check to [from, until].'),
};

export const count = z.int().min(0).optional();
