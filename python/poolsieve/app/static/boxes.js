"use strict";

// In a table of results, Enter goes to the next box and never sends the form.
for (const form of document.querySelectorAll("form.boxes")) {
  const boxes = [...form.querySelectorAll("table input, input[type=checkbox]")];
  form.onkeydown = (event) => {
    const at = boxes.indexOf(event.target);
    if (event.key !== "Enter" || at < 0) return;
    event.preventDefault();
    boxes[at + 1]?.focus();
  };
}
