// How server/channel.js carries the messages that wire/ declares.

type Action = keyof typeof import("../../shared.json").actions;

/** An action with its arguments. `repeats` counts the reloads after which it was sent again. */
type SessionRequest<A extends Action = Action> = {
  [Each in A]: { action: Each; repeats?: number } & Edit & Addressed & Requests[Each];
}[A];
