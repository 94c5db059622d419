/** The most surface elements that shapes or refinement may make. A short problem file could otherwise fill the memory. */
export const MAX_ELEMENTS = 2_000_000;
