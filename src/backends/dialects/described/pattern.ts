import { giveUp, orGiveUp } from '../../../model/doubt.js';

/**
 * Compiles a case-blind regular expression whose only repetition is `.*`. Each piece between two
 * of those is searched for once, from where the last one ended, so nothing backtracks further
 * than a piece is long: the cost is at most the text's length times the pattern's.
 */
export function linearPattern(source: string): (text: string) => boolean {
  const pieces = source
    .split('.*')
    .map((piece) =>
      /[*+?{(\\]/.test(piece.replace(/\\\D/g, ''))
        ? giveUp()
        : orGiveUp(() => new RegExp(piece, 'gi')),
    );
  if (pieces[1] && source.includes('|')) giveUp();
  return (text) => {
    // A dot stops at the end of a line, and the search for the next piece would not.
    if (pieces[1] && !/^.*$/.test(text)) giveUp();
    let at = 0;
    return pieces.every((piece) => {
      piece.lastIndex = at;
      const found = piece.test(text);
      at = piece.lastIndex;
      return found;
    });
  };
}
