// The search reads a leading hyphen as "not", so it would reject a query such as --against.
// Remove these hyphens from the query. The text of the pages and of the results stays as it is.
const post = Worker.prototype.postMessage;
Worker.prototype.postMessage = function ({ type, data }) {
  post.call(this, { type, data: typeof data === "string" ? data.replace(/(^|\s)-+/g, "$1") : data });
};
