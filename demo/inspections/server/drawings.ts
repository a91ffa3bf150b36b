/** Plans and photos, drawn from a number so that each site has its own. */

const svg = (width: number, height: number, shapes: string) =>
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}">${shapes}</svg>`;

export function drawPlan(seed: number, title: string): string {
  const wall = 200 + ((seed * 53) % 180);
  const left = 100 + ((seed * 37) % 80);
  const right = 100 + ((seed * 71) % 80);
  const door = (x: number, y: number) => `M${x} ${y}v-30a30 30 0 0 1 30 30`;
  const room = (name: string, x: number, y: number) => `<text x="${x}" y="${y}">${name}</text>`;
  return svg(
    640,
    300,
    `<rect width="640" height="300" fill="#1d4670"/>
    <g fill="none" stroke="#e4eefa">
      <path stroke-width="5" d="M130 255H30V25H610V255H160M${wall} 25V200m0 30v25M30 ${left}h40m30 0H${wall}M${wall} ${right}H540m30 0h40"/>
      <path d="${door(130, 255)}${door(70, left)}${door(540, right)}"/>
    </g>
    <g fill="#e4eefa" font-family="sans-serif" font-size="17">
      ${room('Store', 46, 54)}${room('Plant room', wall + 16, 54)}
      ${room('Lobby', 46, 238)}${room('Workshop', wall + 16, 238)}
      ${room(`${title} · ground floor`, 28, 284)}
    </g>`,
  );
}

export function drawPhoto(seed: number): string {
  const roof = 70 + ((seed * 29) % 50);
  const windows = [85, 140, 195].map((x) => `M${x} ${roof + 20}h34v26h-34z`).join('');
  return svg(
    320,
    240,
    `<rect width="320" height="240" fill="hsl(${195 + ((seed * 7) % 25)} 55% 80%)"/>
    <rect y="190" width="320" height="50" fill="#7c9463"/>
    <path d="M65 ${roof}h185V205H65z" fill="hsl(${(seed * 13) % 45} 35% 58%)"/>
    <path d="M52 ${roof}l105-40 106 40z" fill="#4a5058"/>
    <path d="${windows}" fill="#e9f1f5"/>
    <path d="M140 170h34v35h-34z" fill="#3b332e"/>`,
  );
}
