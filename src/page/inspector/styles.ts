export const styles = `
[part=panel] {
  position: fixed;
  inset: 12px 12px 12px auto;
  z-index: calc(var(--_layer) + 1);
  display: flex;
  flex-direction: column;
  width: min(480px, 100vw - 24px);
  overflow: auto;
  border: 1px solid var(--_line);
  border-radius: var(--_radius);
  background: var(--_paper);
  box-shadow: 0 8px 40px #0004;
  direction: ltr;
}
header, footer { display: flex; align-items: center; gap: 8px; padding: 12px 16px }
header { justify-content: space-between }
footer { flex-wrap: wrap; border-top: 1px solid var(--_line) }
h2 { font-size: 1.15em }
.report, .suggestion { display: flex; flex: 1 0 auto; flex-direction: column }
.suggestion .actions { margin: 0; padding: 12px 16px }
pre {
  flex: 1 1 0;
  min-height: 160px;
  margin: 0 16px;
  padding: 10px 12px;
  overflow: auto;
  white-space: pre-wrap;
  border: 1px solid var(--_line);
  border-radius: calc(var(--_radius) / 1.5);
  font: .86em/1.5 ui-monospace, Menlo, Consolas, monospace;
}
dl { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 12px; padding: 0 16px }
dl div { flex: auto }
dt, .facts { color: var(--_muted); font-size: .92em }
dd { font-size: 1.45em; font-weight: 600; font-variant-numeric: tabular-nums }
input {
  margin: 12px 16px 4px;
  padding: 7px 10px;
  border: 1px solid var(--_muted);
  border-radius: calc(var(--_radius) / 1.5);
  background: none;
  color: inherit;
  font: inherit;
}
::placeholder { color: var(--_muted) }
[role=tablist] { display: flex; flex-wrap: wrap; padding: 0 4px; border-bottom: 1px solid var(--_line) }
[role=tab] { padding: 8px 12px; border: 0; border-radius: 0; color: var(--_muted); font-weight: 600 }
[role=tab][aria-selected=true] { border-bottom: 3px solid var(--_good); padding-bottom: 5px; color: inherit }
[role=tabpanel] { flex: 1 1 0; min-height: 160px; overflow: auto; overscroll-behavior: contain }
[role^=tab]:focus-visible { outline-offset: -2px }
[part=name] { font: 600 .92em/1.5 ui-monospace, Menlo, Consolas, monospace }
li .facts { margin: 2px 0 }
.badge { margin-right: 8px; padding: 0 7px; border: 1px solid; border-radius: 9px; font-weight: 600 }
[data-kind=cache], [data-kind=derived] { color: var(--_good) }
[data-kind=queued], [data-kind=stale] { color: var(--_warn) }
[data-kind=miss] { color: var(--_bad) }
`;
