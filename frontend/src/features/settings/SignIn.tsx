import { Button, Code, TextField } from "@radix-ui/themes";
import { useState } from "react";
import { messageOf } from "../../api/http";
import { capitalised } from "../../ui/format";
import logo from "../../ui/logo.svg";
import { Notice } from "../../ui/Notice";
import { storedText, useStore } from "../../ui/store";
import { session, signIn, tokenInLink } from "./session";

const way = storedText("morphquad.signIn");

export function SignIn() {
  const { error } = useStore(session);
  const byPassword = useStore(way) === "password";
  const [name, setName] = useState("");
  const [secret, setSecret] = useState("");
  const [busy, setBusy] = useState(false);
  const token = tokenInLink(secret.trim()) ?? secret.trim();
  return (
    <main className="sign-in">
      <form
        className="panel"
        onSubmit={async (event) => {
          event.preventDefault();
          setBusy(true);
          await signIn(byPassword ? { name, password: secret } : { token });
          setBusy(false);
        }}
      >
        <img src={logo} alt="" width={40} />
        <h1>MorphQuad ground control</h1>
        {byPassword ? (
          <TextField.Root
            aria-label="Name"
            placeholder="Name"
            autoComplete="username"
            autoCapitalize="none"
            autoFocus
            value={name}
            onChange={({ target }) => setName(target.value)}
          />
        ) : (
          <p className="muted">
            Open the link that <Code>morphquad up</Code> printed, or paste it or its token here. On
            a team's server, ask an admin for a name and password.
          </p>
        )}
        <TextField.Root
          type="password"
          aria-label={byPassword ? "Password" : "Token"}
          placeholder={byPassword ? "Password" : "Token or sign-in link"}
          autoComplete={byPassword ? "current-password" : "off"}
          autoFocus={!byPassword}
          value={secret}
          onChange={({ target }) => setSecret(target.value)}
        />
        {error !== undefined && <Notice kind="error">{capitalised(messageOf(error))}</Notice>}
        <Button type="submit" disabled={busy || !(byPassword ? name && secret : token)}>
          Sign in
        </Button>
        <Button
          type="button"
          variant="ghost"
          onClick={() => {
            way.set(byPassword ? "" : "password");
            setSecret("");
            session.set({ ...session.get(), error: undefined });
          }}
        >
          {byPassword ? "Use a link or token" : "Use a name and password"}
        </Button>
      </form>
    </main>
  );
}
