import { Component, type ReactNode } from "react";
import { Pending } from "./Pending";

/** Keeps a fault in one part of the page from taking the flight controls with it. */
export class Boundary extends Component<{ children: ReactNode }, { error: unknown }> {
  override state = { error: null };

  static getDerivedStateFromError(error: unknown) {
    return { error };
  }

  override render() {
    if (!this.state.error) return this.props.children;
    const retry = () => this.setState({ error: null });
    return <Pending what="this view" error={this.state.error} retry={retry} />;
  }
}
