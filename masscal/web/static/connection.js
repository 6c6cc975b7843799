// Tests the connection as it is typed, without leaving the form.
(() => {
  const button = document.getElementById("test-connection");
  if (!button) return;
  const form = button.form;
  const result = document.getElementById("connection-result");
  const show = (messages) => result.replaceChildren(...messages.map(({ level, text }) =>
    Object.assign(document.createElement("p"), { className: `message ${level}`, textContent: text })));

  // An answer is about the settings that it was asked with.
  button.closest(".card").addEventListener("input", () => show([]));
  for (const each of form.querySelectorAll("[data-port]")) {
    each.addEventListener("click", () => {
      form.elements.port.value = each.dataset.port;
      show([]);
    });
  }
  button.addEventListener("click", async () => {
    button.disabled = true;
    show([{ level: "", text: button.dataset.waiting }]);
    try {
      const answer = await fetch("/connection/test", {
        method: "POST",
        headers: { "x-csrf-token": form.elements.csrf.value },
        body: new URLSearchParams(new FormData(form)),
      });
      const { messages, error } = await answer.json();
      show(messages || [{ level: "bad", text: error }]);
    } catch {
      show([{ level: "bad", text: button.dataset.failed }]);
    }
    button.disabled = false;
    button.focus();
  });
})();
