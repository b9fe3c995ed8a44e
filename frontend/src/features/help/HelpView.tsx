import { Link as TextLink } from "@radix-ui/themes";
import { Link } from "wouter";
import { COMMANDS } from "../../api/tables.gen";
import { Definitions } from "../../ui/Explain";
import { words } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { TERMS, type Term } from "../../ui/terms";
import { BUTTONS } from "../fly/commands/CommandBar";
import "./help.css";

function View({ name }: { name: string }) {
  return (
    <TextLink asChild underline="always">
      <Link href={`/${name}`}>{words(name)}</Link>
    </TextLink>
  );
}

export function HelpView() {
  return (
    <main className="view help">
      <Panel title="First flight">
        <ol className="inset first-flight">
          <li>
            In <View name="plan" />, press <b>Library</b> and open <b>Pipe inspection</b>.
          </li>
          <li>
            Once the pre-flight check passes, press <b>Send to vehicle</b>.
          </li>
          <li>
            In <View name="fly" />, read the checklist, then press <b>Arm</b> and <b>Start</b>.
          </li>
          <li>
            When it has ended, open the flight in the <View name="archive" />.
          </li>
        </ol>
      </Panel>
      <Panel title="Commands">
        <dl className="definitions">
          {Object.entries({
            ...Object.fromEntries(BUTTONS.map((name) => [name, COMMANDS[name].description])),
            kill_motors: `${COMMANDS.kill.description}, after a long press. A flying vehicle falls`,
          }).map(([name, effect]) => (
            <div key={name}>
              <dt>{words(name)}</dt>
              <dd>{effect}.</dd>
            </div>
          ))}
        </dl>
      </Panel>
      <Panel title="Terms">
        <Definitions terms={Object.keys(TERMS) as Term[]} />
      </Panel>
    </main>
  );
}
