/** The group of a resource that belongs with no other. It comes last in the menu. */
export const OTHER = 'Other';
