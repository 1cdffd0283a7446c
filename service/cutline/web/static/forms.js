"use strict";

// A form is sent once, and its button says that work is under way.
document.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  // The answer opens elsewhere, so this page stays in use.
  if (button?.formTarget) return;
  if (form.ariaBusy === "true") return event.preventDefault();
  form.ariaBusy = "true";
  const label = button?.textContent;
  if (button?.dataset.busy) button.textContent = button.dataset.busy;
  const release = () => {
    form.ariaBusy = "false";
    if (button) button.textContent = label;
  };
  addEventListener("pageshow", release, { once: true });
  if (form.elements.file) {
    event.preventDefault();
    return sendFile(form, button).finally(release);
  }
  if (form.method === "post" && !form.querySelector("[type=password]")) noteSent(form);
  // No event says that the user has stopped the request, or that it only moved within the page.
  setTimeout(release, form.method === "post" ? 30_000 : 3_000);
});

// A new page cannot hold a chosen file, so the answer is put into this one, which does.
async function sendFile(form, button) {
  const { files } = form.elements.file;
  if (form.elements.file_name) form.elements.file_name.value = files[0].name;
  let answer;
  try {
    if (form.dataset.signIn) await renewToken(form);
    const response = await fetch(form.action, { method: "POST", body: new FormData(form, button) });
    if (response.redirected) return location.assign(response.url);
    answer = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    return showFailure("No answer came. Check whether it went through before you send it again.");
  }
  const page = answer.querySelector("main");
  if (!page) return showFailure(`It was not accepted: ${answer.title || "the service gave no reason"}.`);
  const signIn = page.querySelector("#sign-in-again");
  if (signIn) {
    // In another tab, so that this one keeps the chosen file.
    form.dataset.signIn = signIn.href;
    Object.assign(signIn, { target: "_blank", className: "", textContent: "Sign in in a new tab" });
    return showFailure("You are signed out, so nothing was changed. ", signIn, ", then send this again.");
  }
  if (page.querySelector("#failure")) {
    return showFailure([...page.querySelectorAll("[role=alert]")].map((p) => p.textContent).join(" "));
  }
  document.querySelector("main").replaceWith(page);
  document.title = answer.title;
  for (const field of page.querySelectorAll("[type=file]")) field.files = form.elements[field.name].files;
  scrollTo(0, 0);
  page.focus({ preventScroll: true });
  showFault();
}

// A form's token belongs to one sign-in, and any page has the new one.
async function renewToken(form) {
  const page = new DOMParser().parseFromString(await (await fetch(form.dataset.signIn)).text(), "text/html");
  const token = page.querySelector(".account [name=csrf_token]")?.value;
  if (token) for (const field of document.getElementsByName("csrf_token")) field.value = token;
}

// The answer to a form has no address to go back to, so the form's page and its text are noted.
function noteSent(form) {
  const typed = [...form.elements].filter((f) => f.id && f.name).map((f) => [f.id, f.value]);
  sessionStorage.sent = JSON.stringify({ page: location.pathname + location.search, typed });
}

function carryOn() {
  const sent = JSON.parse(sessionStorage.sent ?? "null");
  if (!sent || location.pathname.endsWith("/sign-in")) return;
  const signIn = document.querySelector("#sign-in-again");
  delete sessionStorage.sent;
  // Back then asks for the form's page, and does not send the form again.
  if (document.querySelector("[data-answers-form]")) history.replaceState(null, "", sent.page);
  if (signIn) {
    signIn.search = new URLSearchParams({ next: sent.page });
    sessionStorage.sent = JSON.stringify({ ...sent, wasSignedOut: true });
  } else if (sent.wasSignedOut && sent.page === location.pathname + location.search) {
    const fields = sent.typed.map(([id, value]) => Object.assign(document.getElementById(id) ?? {}, { value }));
    for (let part = fields[0]; part; part = part.parentElement) if (part.matches?.("details")) part.open = true;
    fields[0]?.focus?.();
  }
}
carryOn();

function showFailure(...parts) {
  document.querySelector("main > [role=alert]")?.remove();
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", role: "alert" });
  notice.append(...parts);
  document.querySelector("main > header").after(notice);
  scrollTo(0, 0);
}

// A refused field, or a question about a form, may be far down the page or folded away.
function showFault() {
  const fault = document.querySelector(".statuses, .question") ?? document.querySelector("[aria-invalid]");
  for (let part = fault; part; part = part.parentElement) if (part.matches("details")) part.open = true;
  // So is an option that the refusal has filled in, for the user to check.
  for (const field of document.querySelectorAll("form[enctype] details input[value]")) {
    field.closest("details").open = true;
  }
  fault?.focus();
  fault?.scrollIntoView({ block: "center" });
}
showFault();

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) print();
  const row = target.closest(".linked tbody tr");
  if (row && !target.closest("a") && getSelection().isCollapsed) row.querySelector("a")?.click();
});
