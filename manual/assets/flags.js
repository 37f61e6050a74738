// To the search, a dash before a word means "without this word". Here it begins a flag, so it is taken off.
// A dash within a name, as in poi-20-1, must not part it. So that is escaped, and twice, as a query is parsed twice.
const post = Worker.prototype.postMessage;
Worker.prototype.postMessage = function (message, ...rest) {
  const isAQuery = typeof message?.data === "string";
  post.call(this, isAQuery ? {...message, data: message.data.replace(/(^|\s)-+/g, "$1").replaceAll("-", String.raw`\\\-`)} : message, ...rest);
};
