/** Reads a query such as `$or[0][views][$gt]=5` as the server's parser, qs, does. */
import { giveUp } from '../../../model/doubt.js';

export type Node = string | Tree;
export type Tree = Map<string, Node>;

/** Beyond these, qs makes something else of the brackets, by default. */
const MAX_DEPTH = 5;
const MAX_ITEMS = 20;

export function treeOf(params: Iterable<[string, string]>): Tree {
  const root: Tree = new Map();
  for (const [name, value] of params) {
    if (!/^[^[\]]+(\[[^[\]]+\])*(\[\])?$/.test(name)) giveUp();
    const keys = name.replaceAll(']', '').split('[');
    if (keys.length > MAX_DEPTH + 1 || keys.some((key) => key in {})) giveUp();
    const last = keys.pop()!;
    const parent = keys.reduce(
      (tree, key) => branch(tree.get(key) ?? tree.set(key, new Map()).get(key)),
      root,
    );
    const key = last || `${parent.size}`;
    parent.set(key, parent.has(key) ? giveUp() : value);
  }
  return root;
}

export const branch = (node: Node | undefined): Tree => (node instanceof Map ? node : giveUp());

/** An empty value is how clients send null, and servers differ on what they make of it. */
export const leaf = (node: Node | undefined): string =>
  typeof node === 'string' && node ? node : giveUp();

export function items(node: Node | undefined): Node[] {
  const tree = branch(node);
  const isArray = [...tree.keys()].every((key, i) => key === `${i}`);
  return isArray && tree.size <= MAX_ITEMS ? [...tree.values()] : giveUp();
}
