// Keeps the answers to an exercise, and which of them were marked right.

import { edits } from "./edits.js";
import { countAsProblem } from "./progress.js";
import { Slot } from "./work.js";

/**
 * @param {HTMLElement} exercise
 * @param {string} identity
 * @param {import("./exercise.js").Attempt[]} attempts
 */
export function keepAnswers(exercise, identity, attempts) {
  const isRight = attempts.map(() => false);
  const slot = new Slot("answer", identity, show);

  /** @param {import("./work.js").Piece} [piece] */
  function show(piece) {
    attempts.forEach((attempt, index) => {
      attempt.answer = piece?.[index + 1] ?? "";
      isRight[index] = Boolean(piece?.[`${index + 1} right`]);
      if (isRight[index]) attempt.recall();
    });
  }

  function keep() {
    /** @type {import("./work.js").Piece} */
    const piece = {};
    attempts.forEach(({ answer }, index) => {
      if (answer !== "") piece[index + 1] = answer;
      if (isRight[index]) piece[`${index + 1} right`] = "yes";
    });
    if (!isRight.includes(false)) piece.solved = "yes";
    slot.keep(Object.keys(piece).length > 0 ? piece : undefined);
  }

  attempts.forEach((attempt, index) => {
    attempt.element.addEventListener("rb-answer", () => {
      isRight[index] = false;
      keep();
    });
    attempt.element.addEventListener("rb-marked", () => {
      // A mark under another program or other rules is not about the book's problem.
      if (attempt.status === "" || exercise.matches(".rb-altered") || edits.blocks.length > 0) return;
      isRight[index] = attempt.status === "ok";
      keep();
    });
  });
  countAsProblem(slot);
  if (slot.piece) show(slot.piece);
}
