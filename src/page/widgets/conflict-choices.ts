import type { Choices, OutboxEntry, Side } from '../../core/worker-messages.js';
import { differences } from './differences.js';
import { button, element, setText } from './element.js';
import { keyedList, type Row } from './keyed-list.js';
import type { Say, WriteWord } from './write-words.js';

interface Question {
  /** The field that it settles. A delete is settled as a whole. */
  field?: string;
  text: string;
}

function questionsOf({ method, conflict }: OutboxEntry, say: Say<WriteWord>): Question[] {
  const clashes = conflict ? differences(conflict) : [];
  if (method !== 'DELETE')
    return clashes.map((clash) => ({ field: clash.field, text: say('difference', clash) }));
  const text = clashes.map((clash) => say('difference-deleted', clash)).join('\n');
  return text ? [{ text }] : [];
}

/** Whether the user can settle it by choosing between values. */
export const hasChoices = ({ reason, conflict }: OutboxEntry): boolean =>
  reason === 'conflict' && !!conflict?.fields.length;

/** Both values of each field that clashed. Once each has been chosen between, `settle` gets the choices. */
export function conflictChoices(
  say: Say<WriteWord>,
  settle: (choices: Choices) => void,
): Row<OutboxEntry> {
  const node = element('div');
  /** By the question's text, so that a value which changes again is asked about again. */
  const chosen = new Map<string, Side>();
  let questions: Question[] = [];
  let isOpen = false;

  function choose({ field, text }: Question, side: Side): void {
    chosen.set(text, side);
    show(questions);
    if (!questions.every((question) => chosen.has(question.text))) return;
    const choices = questions.map((question) => [question.field, chosen.get(question.text)]);
    chosen.clear();
    settle(field === undefined ? side : Object.fromEntries(choices));
  }

  function row(question: Question): Row<Question> {
    const sides = (['mine', 'theirs'] as const).map((side) => ({
      side,
      node: button({ part: `button keep-${side}` }, () => choose(question, side)),
    }));
    const actions = element(
      'div',
      { class: 'actions', role: 'group', 'aria-label': question.text },
      ...sides.map(({ node }) => node),
    );
    return {
      node: element(
        'div',
        { part: 'difference' },
        element('p', { part: 'detail' }, question.text),
        actions,
      ),
      update() {
        actions.hidden = !isOpen;
        for (const { side, node } of sides) {
          setText(node, say(`keep-${side}`));
          node.setAttribute('aria-pressed', `${chosen.get(question.text) === side}`);
        }
      },
    };
  }

  const show = keyedList<Question>(node, ({ text }) => text, row);
  return {
    node,
    update(write) {
      isOpen = hasChoices(write);
      show((questions = questionsOf(write, say)));
    },
  };
}
