import { Link as TextLink } from "@radix-ui/themes";
import { Link } from "wouter";
import type { TaskResult } from "../../api/types";
import { TaskBadge, type TaskState } from "../../ui/badges";
import { words } from "../../ui/format";
import { objectPath } from "../archive/paths";
import { figureName, figureText, namesIn } from "./figures";
import "./tasks.css";

/** A result, or a task that has not ended yet. */
export type ShownTask = Pick<TaskResult, "step" | "kind" | "object"> &
  Partial<Omit<TaskResult, "result">> & { result: TaskState };

function Figures({ task: { asked, measured, truth } }: { task: ShownTask }) {
  const names = namesIn(asked, measured, truth);
  if (names.length === 0) return null;
  return (
    <table className="task-figures">
      <thead>
        <tr>
          <td />
          <th scope="col">Asked</th>
          <th scope="col">Measured</th>
          {truth && (
            <th scope="col" className="truth">
              Simulator's truth
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {names.map((name) => (
          <tr key={name}>
            <th scope="row">{figureName(name)}</th>
            <td>{figureText(name, asked?.[name])}</td>
            <td>{figureText(name, measured?.[name])}</td>
            {truth && <td className="truth">{figureText(name, truth[name])}</td>}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface Props {
  task: ShownTask;
  /** Makes the object's name a link to its history. */
  linked?: boolean;
  /** The row above already names the step. */
  underStep?: boolean;
}

export function TaskCard({ task, linked, underStep }: Props) {
  return (
    <div className="task" data-result={task.result}>
      <div className="task-head">
        {linked ? (
          <TextLink asChild weight="bold" title="This object's history">
            <Link href={objectPath(task.object)}>{task.object}</Link>
          </TextLink>
        ) : (
          <b>{task.object}</b>
        )}
        {!underStep && (
          <span className="muted">
            {words(task.kind)}, step {task.step + 1}
          </span>
        )}
        <TaskBadge state={task.result} />
      </div>
      {task.message && <p className="task-message">{task.message}</p>}
      <Figures task={task} />
    </div>
  );
}

export function TaskList({ tasks, linked }: { tasks: readonly ShownTask[]; linked?: boolean }) {
  return (
    <ol className="tasks" aria-label="Tasks">
      {tasks.map((task) => (
        <li key={task.step}>
          <TaskCard task={task} linked={linked} />
        </li>
      ))}
    </ol>
  );
}
