// A message at the top of a form, from a script. A form has one at most.

export function formNotice(form, text, ...controls) {
  form.querySelector(".form-notice")?.remove();
  const notice = Object.assign(document.createElement("div"), { className: "form-notice alert alert-warning" });
  notice.setAttribute("role", "status");
  notice.append(text, " ", ...controls);
  form.prepend(notice);
  return notice;
}
