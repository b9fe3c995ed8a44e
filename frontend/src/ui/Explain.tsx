import { QuestionMarkCircledIcon } from "@radix-ui/react-icons";
import { Popover } from "@radix-ui/themes";
import { memo } from "react";
import { IconAction } from "./buttons";
import { Prose } from "./Prose";
import { TERMS, type Term } from "./terms";

export function Definitions({ terms }: { terms: readonly Term[] }) {
  return (
    <dl className="definitions">
      {terms.map((term) => (
        <div key={term}>
          <dt>{term}</dt>
          <dd>
            <Prose text={TERMS[term]} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** Opens on a click, because a tablet shows no tooltips. Live panels do not redraw it. */
export const Explain = memo(
  function Explain({ terms }: { terms: readonly Term[] }) {
    const label = `Explain: ${terms.join(", ")}`;
    return (
      <Popover.Root>
        <Popover.Trigger>
          <IconAction size="1" variant="ghost" className="explain" label={label}>
            <QuestionMarkCircledIcon />
          </IconAction>
        </Popover.Trigger>
        <Popover.Content size="1" maxWidth="320px" aria-label={label}>
          <Definitions terms={terms} />
        </Popover.Content>
      </Popover.Root>
    );
  },
  (before, now) => before.terms.join() === now.terms.join(),
);
