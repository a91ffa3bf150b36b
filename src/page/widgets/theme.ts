/**
 * The `--larder-*` properties are public. The `--_*` ones hold their values or the defaults, under
 * names that an app is unlikely to use: `--larder-color: var(--ink)` must not become a cycle.
 */
export const theme = `
:host {
  all: initial;
  display: contents;
  direction: inherit;
  color-scheme: light dark;
  --_paper: var(--larder-background, #fff);
  --_ink: var(--larder-color, #1d2420);
  --_muted: var(--larder-muted, #59635d);
  --_line: var(--larder-border, #d5dad6);
  --_good: var(--larder-good, #17693f);
  --_warn: var(--larder-warning, #8a5200);
  --_bad: var(--larder-danger, #b3261e);
  --_radius: var(--larder-radius, 12px);
  --_layer: var(--larder-z-index, 2147483000);
  font: var(--larder-font, 14px/1.4 system-ui, sans-serif);
  color: var(--_ink);
}
@media (prefers-color-scheme: dark) {
  :host {
    --_paper: var(--larder-background, #202622);
    --_ink: var(--larder-color, #eef2ee);
    --_muted: var(--larder-muted, #a9b4ac);
    --_line: var(--larder-border, #434d46);
    --_good: var(--larder-good, #74d39c);
    --_warn: var(--larder-warning, #f0bb62);
    --_bad: var(--larder-danger, #ff9d94);
  }
}
@media print { :host { display: none } }
:host([hidden]), [hidden] { display: none !important }
* { box-sizing: border-box }
p, ul, h2, dl, dd { margin: 0; padding: 0 }
ul { list-style: none }
button {
  min-height: 32px;
  padding: 4px 12px;
  border: 1px solid var(--_line);
  border-radius: calc(var(--_radius) / 1.5);
  background: var(--_paper);
  color: inherit;
  font: inherit;
  cursor: pointer;
}
button:hover { border-color: var(--_muted) }
@media (pointer: coarse) { button { min-height: 44px } }
:focus-visible { outline: 2px solid var(--_ink); outline-offset: 2px }
[tabindex='-1']:not(button):focus-visible { outline: none }
[role=alert] { color: var(--_bad) }
[role=alert]:not(:empty), .note { padding: 12px 16px }
.note { color: var(--_muted) }
li { padding: 10px 16px; overflow-wrap: anywhere }
li + li { border-top: 1px solid var(--_line) }
[part=name] { font-weight: 600; unicode-bidi: plaintext }
[part=reason], [part=detail] { color: var(--_muted); white-space: pre-line }
[data-stuck] [part=reason] { color: var(--_bad) }
.actions { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 8px }
[part=difference] { margin-top: 8px }
[aria-pressed=true] { border-color: var(--_ink); background: var(--_ink); color: var(--_paper) }
.footer { padding: 8px 16px; border-top: 1px solid var(--_line) }
[data-armed] { border-color: var(--_bad); color: var(--_bad); font-weight: 600 }
`;
