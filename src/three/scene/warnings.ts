import { formatCount, quote } from '../../core/format.js';

/** An object, a material or a texture. */
export interface Subject {
  name: string;
  type: unknown;
}

export type Warn = (message: string) => void;

const SUBJECTS_SHOWN = 3;

const labelOf = ({ name, type }: Subject) => (name ? `${String(type)} ${quote(name)}` : String(type));

/** Collects warnings. Subjects with the same message share one line, since a scene may have thousands of them. */
export class Warnings {
  private readonly subjects = new Map<string, Set<Subject>>();

  about(subject: Subject): Warn {
    return (message) => this.subjects.set(message, (this.subjects.get(message) ?? new Set()).add(subject));
  }

  list(): string[] {
    return [...this.subjects].map(([message, subjects]) => {
      const labels = [...new Set([...subjects].map(labelOf))].slice(0, SUBJECTS_SHOWN);
      const rest = subjects.size - labels.length;
      return `${labels.join(', ')}${rest > 0 ? ` and ${formatCount(rest)} more` : ''}: ${message}`;
    });
  }
}
