/** The tests change this to make another deploy. */
export const release = 'one';
