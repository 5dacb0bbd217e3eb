import type { Finding } from '../model/finding';
import { groupBy } from '../model/group-by';
import { isInside } from '../workspace/paths';
import type { AnalysisWorker } from './worker/analysis-worker';

/** The findings of files that are not open, once the user has asked for the whole workspace. */
export class WorkspaceFindings {
  private byFile = new Map<string, readonly Finding[]>();

  constructor(
    private readonly worker: AnalysisWorker,
    private readonly changed: (file: string) => void,
  ) {}

  in(file: string): readonly Finding[] {
    return this.byFile.get(file) ?? [];
  }

  async check(): Promise<{ findings: number; files: number }> {
    const findings = (await this.worker.call('findings')).filter(isProblem);
    const earlier = this.files();
    this.byFile = groupBy(findings, ({ span }) => span.file);
    for (const file of new Set([...earlier, ...this.files()])) this.changed(file);
    return { findings: findings.length, files: this.byFile.size };
  }

  /** Checks again the listed files at or below some paths, whose findings may have moved or gone. */
  async refresh(paths: readonly string[]): Promise<void> {
    const stale = this.files().filter((file) => paths.some((path) => isInside(path, file)));
    for (const file of stale) {
      const findings = await this.worker.call('findings', file);
      this.byFile.set(file, findings.filter(isProblem));
      this.changed(file);
    }
  }

  private files(): string[] {
    return [...this.byFile.keys()];
  }
}

/** The Problems view does not list hints. */
function isProblem({ severity }: Finding): boolean {
  return severity !== 'hint';
}
