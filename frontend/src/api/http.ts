import { createStore } from "../ui/store";
import type { Problem, Refusal } from "./types";

/** Set whenever the server turns the session down, whichever request found that out. */
export const signedOut = createStore(false);

export const RETRY_MS = 2000;

export class ApiError extends Error {
  constructor(
    message: string,
    /** 0 when the server gave no answer. */
    readonly status: number,
    readonly problems: Problem[] = [],
    readonly refusal: Partial<Refusal> = {},
  ) {
    super(message);
  }
}

/** Whether the server, or something that it needs, is away, so that asking again may help. */
export function isOutage(error: unknown): boolean {
  return error instanceof ApiError && [0, 502, 503, 504].includes(error.status);
}

export async function request<T>(method: string, path: string, body?: unknown): Promise<T> {
  const raw = body === undefined || body instanceof Blob;
  const response = await fetch(`/api${path}`, {
    method,
    headers: raw ? {} : { "Content-Type": "application/json" },
    body: raw ? body : JSON.stringify(body),
  }).catch(() => {
    throw new ApiError("The server does not answer.", 0);
  });
  if (response.status === 204) return undefined as T;
  if (response.ok) return response.json();
  throw refused(response.status, await response.json().catch(() => ({})));
}

function refused(status: number, refusal: Partial<Refusal>): ApiError {
  if (status === 401) signedOut.set(true);
  // A proxy's own answer carries no detail.
  const bare =
    status > 501 ? "The server does not answer." : `The server answered with status ${status}.`;
  const detail = refusal.detail ?? bare;
  return new ApiError(detail, status, refusal.problems, refusal);
}

/** Posts a file and reports the share that has left, which `fetch` cannot do. */
export function upload<T>(
  path: string,
  file: Blob,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open("POST", `/api${path}`);
    call.setRequestHeader("Content-Type", "application/octet-stream");
    call.responseType = "json";
    call.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 0);
    call.onload = () =>
      call.status < 300
        ? resolve(call.response)
        : reject(refused(call.status, call.response ?? {}));
    call.onerror = () => reject(new ApiError("The upload broke off.", 0));
    call.onabort = () => reject(signal.reason);
    signal.addEventListener("abort", () => call.abort());
    call.send(file);
  });
}

export function get<T>(path: string): Promise<T> {
  return request("GET", path);
}

/** A tag for paths whose inserted values are names from users or vehicles. */
export function url(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
