import { Button, Code, TextField } from "@radix-ui/themes";
import { useState } from "react";
import logo from "../../ui/logo.svg";
import { Notice } from "../../ui/Notice";
import { useStore } from "../../ui/store";
import { session, signIn, tokenInLink } from "./session";

export function SignIn() {
  const { error } = useStore(session);
  const [typed, setTyped] = useState("");
  const token = tokenInLink(typed.trim()) ?? typed.trim();
  return (
    <main className="sign-in">
      <form
        className="panel"
        onSubmit={(event) => {
          event.preventDefault();
          void signIn(token);
        }}
      >
        <img src={logo} alt="" width={40} />
        <h1>MorphQuad ground control</h1>
        <p className="muted">
          Open the link that <Code>morphquad up</Code> printed, or paste it or its token here.
        </p>
        <TextField.Root
          type="password"
          aria-label="Token"
          placeholder="Token or sign-in link"
          autoComplete="off"
          autoFocus
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
        {error && <Notice kind="error">{error}</Notice>}
        <Button type="submit" disabled={!token}>
          Sign in
        </Button>
      </form>
    </main>
  );
}
