// A stand-in for the OVMS scripting API, after its manual, for the Duktape host. It loads the plugin as a module,
// obeys one JSON line of input after another, and prints a JSON line for all that the plugin does.
/* global print, readLine, heapBytes, setup, loadPlugin */
(function (global) {
  var STALE_S = 120;
  var printLine = print;
  var now_s = 0;
  var metrics = {};
  var handlers = {};
  var commands = {};
  var callbacks = [];

  function record(kind, value) {
    printLine(JSON.stringify({ kind: kind, time_s: now_s, value: value }));
  }
  function age(name) {
    return metrics[name] && Math.floor(now_s) - Math.floor(metrics[name].set_s);
  }
  /** Files are read and written in the background, and answer only after the next event. */
  function answer(request, error, data) {
    callbacks.push(function () {
      if (error && request.fail) request.fail(error);
      if (!error && request.done) request.done(data);
      if (request.always) request.always();
    });
  }

  global.print = record.bind(null, 'print');
  global.performance = {
    now: function () {
      return 1000 * now_s;
    },
  };
  global.PubSub = {
    subscribe: function (topic, handler) {
      handlers[topic] = (handlers[topic] || []).concat(handler);
    },
  };
  global.OvmsMetrics = {
    IsFresh: function (name) {
      return age(name) <= STALE_S;
    },
    Age: age,
    Value: function (name) {
      return metrics[name] && metrics[name].value;
    },
  };
  global.OvmsConfig = {
    Get: function (param, instance, usual) {
      return setup.config[param + ' ' + instance] || usual;
    },
  };
  global.OvmsEvents = { Raise: record.bind(null, 'event') };
  global.OvmsNotify = {
    Raise: function (type, subtype, text) {
      record(type + ' ' + subtype, JSON.parse(text));
    },
  };
  global.OvmsCommand = {
    Register: function (run, parent, name) {
      commands[parent + ' ' + name] = run;
    },
  };
  global.VFS = {
    Load: function (request) {
      answer(request, request.path in setup.files ? '' : 'No such file or directory', setup.files[request.path]);
      // The module's files are in flash, and take none of the heap.
      delete setup.files[request.path];
    },
    Save: function (request) {
      // The firmware copies the data out of the heap, so it gets a line of its own and no copy is made here.
      record('save', { path: request.path });
      printLine(request.data);
      answer(request, setup.saveError);
    },
  };

  var plugin = {};
  loadPlugin(plugin);
  // As `require` does, keep what the module exports and not the code that ran once to make it.
  global.loadPlugin = undefined;
  for (var line; (line = readLine()) !== null;) {
    var step = JSON.parse(line);
    now_s = step.time_s;
    for (var name in step.metrics) metrics[name] = { value: step.metrics[name], set_s: now_s };
    var subscribed = handlers[step.event] || [];
    for (var i = 0; i < subscribed.length; i++) subscribed[i](step.event);
    if (step.command) commands[step.command](step.command, []);
    if (step.call) record('result', plugin[step.call]());
    if (step.weigh) record('heap', heapBytes());
    while (callbacks.length > 0) callbacks.shift()();
  }
})(globalThis);
