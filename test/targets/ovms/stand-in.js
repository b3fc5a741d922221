// A stand-in for the OVMS firmware, after its source: components/ovms_script, ovms_server_v3, and main/ovms_metrics.cpp
// and ovms_notify.cpp. It loads the plugin as a module, obeys one JSON line of input after another, and prints a JSON
// line for all that the plugin does.
/* global print, readLine, heapBytes, readFlash, setup */
(function (global) {
  var STALE_S = 120;
  var LONGEST_SENT_B = 1024;
  var printLine = print;
  var now_s = 0;
  var metrics = {};
  var handlers = {};
  var commands = {};
  var callbacks = [];
  var notifications = 0;
  var isInCommand = false;
  var isRunning = true;

  function record(kind, value) {
    printLine(JSON.stringify({ kind: kind, time_s: now_s, value: value }));
  }
  /** The firmware logs an error that leaves an event, a callback or `script eval`, and goes on. */
  function guarded(action, argument) {
    try {
      action(argument);
    } catch (error) {
      record('uncaught', String(error));
    }
  }
  function age(name) {
    return metrics[name] && Math.floor(now_s) - Math.floor(metrics[name].set_s);
  }
  function value(name) {
    return metrics[name] && metrics[name].value;
  }
  /** Files are read and written in the background, and answer only after the next event. */
  function answer(request, error, data) {
    callbacks.push(function () {
      if (error && request.fail) guarded(request.fail, error);
      if (!error && request.done) guarded(request.done, data);
      if (request.always) guarded(request.always);
    });
  }
  /** An event goes to its own subscribers and then to those of each prefix. One that throws keeps it from the rest. */
  function publish(event) {
    for (var topic = event; topic; topic = topic.slice(0, Math.max(topic.lastIndexOf('.'), 0)))
      for (var i = 0; i < (handlers[topic] || []).length; i++) handlers[topic][i](event, '');
  }
  /** As `require` does, it holds the text while it compiles a wrapped copy, and runs that. */
  function load() {
    var head = '(function(exports,require,module,__filename,__dirname){';
    // eslint-disable-next-line no-eval -- The text is the plugin under test.
    (0, eval)(head.concat(setup.plugin, '\n})'))(global.shellgauge);
  }

  global.print = function (text) {
    record(isInCommand ? 'reply' : 'print', text);
  };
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
      return metrics[name] && age(name) <= STALE_S;
    },
    Age: age,
    Value: function (name) {
      // Not the firmware's: a test's way to cause an error in a tick.
      if (value(name) === 'throws') throw new Error('no value for ' + name);
      return value(name);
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
      notifications++;
      if (type === 'stream') return record('stream ' + subtype, JSON.parse(text));
      if (text.length > LONGEST_SENT_B) return;
      // A record's topic ends with its number and its age. Without a connection it waits in the module's memory.
      var topic = 'notify/' + type + '/' + subtype.split('.').join('/');
      if (type === 'data') topic += '/' + notifications + '/0';
      var payload = type === 'data' ? text.split('\n')[0] : text;
      record(value('s.v3.connected') ? 'mqtt' : 'queued', { topic: topic, payload: payload });
    },
  };
  global.OvmsCommand = {
    Register: function (run, parent, name) {
      commands[parent + ' ' + name] = run;
    },
  };
  global.VFS = {
    Load: function (request) {
      if (setup.flashFile) {
        return callbacks.push(function () {
          answer(request, '', readFlash(setup.flashFile));
        });
      }
      var error = setup.loadError || (request.path in setup.files ? '' : 'file not found');
      answer(request, error, setup.files[request.path]);
      // The module's files are in flash, and take none of the heap.
      delete setup.files[request.path];
    },
    Save: function (request) {
      // The firmware copies the bytes out of the heap, so they leave in short lines and no copy is made here.
      record('save', { path: request.path, data: '' });
      for (var at = 0; at < request.data.length; at += 64)
        record('saved', String.fromCharCode.apply(null, request.data.subarray(at, at + 64)));
      answer(request, setup.saveError);
    },
  };
  if (setup.isOldFirmware)
    global.OvmsMetrics.IsFresh = global.OvmsMetrics.Age = global.OvmsCommand.Register = undefined;

  function obey(step) {
    now_s = step.time_s;
    for (var name in step.metrics) metrics[name] = { value: step.metrics[name], set_s: now_s };
    // The engine is stopped at a shutdown, and scripts hear nothing of it.
    if (step.event === 'system.shuttingdown') isRunning = false;
    if (!isRunning) return;
    if (step.event) guarded(publish, step.event);
    // A command is not guarded: an error that leaves it ends the firmware, as it ends the stand-in.
    isInCommand = true;
    if (step.command) commands[step.command](step.command, []);
    isInCommand = false;
    if (step.call) guarded(call, step.call);
    if (step.weigh) record('heap', heapBytes());
    while (callbacks.length > 0) callbacks.shift()();
  }
  function call(name) {
    record('result', global.shellgauge[name]());
  }

  global.shellgauge = {};
  try {
    // `require` is native, so it takes a turn through C, as forEach does.
    [0].forEach(load);
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- ES5 needs the name.
  } catch (error) {
    // The firmware drops an error that leaves ovmsmain.js.
  }
  setup.plugin = undefined;
  for (var line; (line = readLine()) !== null;) obey(JSON.parse(line));
})(globalThis);
