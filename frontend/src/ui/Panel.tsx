import type { ReactNode } from "react";
import { Explain } from "./Explain";
import { ScrollArea } from "./ScrollArea";
import type { Term } from "./terms";

interface Props {
  title: string;
  /** Shown at the right of the title. */
  aside?: ReactNode;
  /** Explained by a button beside the title. */
  terms?: readonly Term[];
  className?: string;
  children: ReactNode;
}

export function Panel({ title, aside, terms, className = "", children }: Props) {
  return (
    <section className={`panel ${className}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {terms && <Explain terms={terms} />}
        {aside}
      </header>
      <ScrollArea>{children}</ScrollArea>
    </section>
  );
}
