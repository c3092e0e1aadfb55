/** Reasons to distrust an outline. The codes are the values of the JSON key `doubts`. */
export const WARNING_TEXTS = {
  leak: 'The region seems to leak into its surroundings, so the volume may be too large. Narrow the threshold, or erase the excess.',
  edge: 'The region touches the edge of the swept volume, so part of the structure may be missing.',
  faint:
    'Hardly anything stands out here, so there may be no lesion, and the outline is uncertain. Check it in all three planes.',
  guessed:
    'Much of the border shows no edge and was guessed. Check it in all three planes, and correct it where it is wrong.',
  limit:
    'The region was held to the size limit, and may be only part of a larger one. Raise the limit, or draw a stroke across the lesion.',
  approximate:
    'APPROXIMATE: the probe was not tracked, so its size along the sweep and its volume are estimates.',
} as const;

export type WarningCode = keyof typeof WARNING_TEXTS;
