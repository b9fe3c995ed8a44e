import { expect, test } from "vitest";
import type { TaskResult } from "../../../api/types";
import { liveTasks } from "./liveTasks";

test("a task is done only when the vehicle says so", () => {
  const planned = [1, 2, 3, 4].map((step) => ({ step, kind: "push", object: "cart", asked: {} }));
  const ended = [{ ...planned[0], result: "done" } as TaskResult];
  const states = [...liveTasks(planned, ended, 3).values()].map(({ result }) => result);
  expect(states).toEqual(["done", "unverified", "under_way", "waiting"]);
});
