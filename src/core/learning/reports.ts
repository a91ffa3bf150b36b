/** What a check says of one resource. */

const ATTEMPTS = 3;

export interface Report {
  right: number;
  refused: number;
  wrong: number;
  /** The smallest wrong request, what is amiss, and the change that would mend it. */
  fault?: { url: string; problem?: string; mend: string };
  /** Why it was not checked. */
  skipped?: string;
}

export const notChecked = (skipped: string): Report => ({
  right: 0,
  refused: 0,
  wrong: 0,
  skipped,
});

export const pathOf = ({ pathname, search }: URL): string => pathname + search;

/** One report for several collections. It is skipped only if each of them was. */
export function summed(reports: Report[]): Report {
  if (reports.every(({ skipped }) => skipped)) return reports[0]!;
  const sum = (name: 'right' | 'refused' | 'wrong') =>
    reports.reduce((total, report) => total + report[name], 0);
  const fault = reports.find((report) => report.fault)?.fault;
  return { right: sum('right'), refused: sum('refused'), wrong: sum('wrong'), fault };
}

const isReport = (value: object): value is Report => 'skipped' in value;

/** A wrong answer counts only if the rows are the same after it as before. */
export async function untilSteady<Rows extends object>(
  read: () => Promise<Rows | Report>,
  check: (rows: Rows) => Promise<Report>,
  areSame: (before: Rows, after: Rows) => boolean,
): Promise<Report> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const before = await read();
    if (isReport(before)) return before;
    const report = await check(before);
    const after = report.wrong ? await read() : before;
    if (!isReport(after) && areSame(before, after)) return report;
  }
  return notChecked('it kept changing during the check');
}

export const faulty = (url: URL, problem: string, mend: string): Report => ({
  right: 0,
  refused: 0,
  wrong: 1,
  fault: { url: pathOf(url), problem, mend },
});
