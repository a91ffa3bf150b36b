export const styles = `
[part=indicator] {
  position: fixed;
  inset: var(--larder-inset, auto auto max(16px, env(safe-area-inset-bottom)) 16px);
  z-index: var(--_layer);
  display: flex;
  flex-direction: column-reverse;
  align-items: flex-start;
  gap: 8px;
  max-width: calc(100vw - 32px);
  pointer-events: none;
}
[part=indicator][data-top] { inset: max(16px, env(safe-area-inset-top)) auto auto 16px; flex-direction: column }
[part=summary], [part=panel], [part=offer] { box-shadow: 0 4px 20px #0003; pointer-events: auto }
[part=summary] {
  display: flex;
  align-items: center;
  gap: 8px;
  padding: 8px 16px 8px 14px;
  border-radius: calc(var(--_radius) * 2);
  font-weight: 600;
  text-align: start;
}
[part=dot] { flex: none; width: 10px; height: 10px; border: 5px solid var(--_good); border-radius: 50% }
:host([state=offline]) [part=dot] { border: 2px solid var(--_warn) }
:host(:is([state=waiting], [state=downloading], [state=incomplete])) [part=dot] { border-color: var(--_warn) }
:host([state=failed]) [part=dot] { border-color: var(--_bad); border-radius: 2px }
:host([state=failed]) [part=summary] { border-color: var(--_bad) }
[part=panel] {
  width: 360px;
  max-width: 100%;
  max-height: min(420px, 60vh);
  overflow: auto;
  overscroll-behavior: contain;
  border: 1px solid var(--_line);
  border-radius: var(--_radius);
  background: var(--_paper);
}
[part=pins] { border-top: 1px solid var(--_line) }
[part=pins-title] { padding: 10px 16px 0; color: var(--_muted); font: inherit }
[part=pin-name] { font-weight: 600; unicode-bidi: plaintext }
[part=pin-detail] { color: var(--_muted) }
[part=pin-problem] { color: var(--_warn) }
[part=pin-progress] { display: block; width: 100%; margin-top: 4px; accent-color: var(--_good) }
[part=offer] {
  display: flex;
  align-items: center;
  gap: 8px;
  padding: 8px 8px 8px 16px;
  border: 1px solid var(--_line);
  border-radius: var(--_radius);
  background: var(--_paper);
}
[part=offer-label] { margin-inline-end: 4px; font-weight: 600 }
[part=reload] { border-color: var(--_good); color: var(--_good); font-weight: 600 }
[role=status] { position: fixed; top: 0; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%) }
@media (prefers-reduced-motion: no-preference) {
  [part=summary], [part=panel], [part=offer] { animation: arrive .18s ease-out }
  :host(:is([state=waiting], [state=downloading])) [part=dot] { animation: pulse .8s 6 alternate }
}
@keyframes arrive { from { opacity: 0; translate: 0 6px } }
@keyframes pulse { to { opacity: .3 } }
`;
