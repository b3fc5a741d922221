// ES5 that goes down each branch of the board's fast path, and just past it. It prints every result.
/* global print */
/* eslint-disable eqeqeq, no-sparse-arrays, @typescript-eslint/no-this-alias */
(function () {
  'use strict';
  var show = function (value) {
    return value === 0 && 1 / value < 0 ? '-0' : typeof value + ':' + value;
  };
  var note = function (name, job) {
    // The first call of a function makes records that the fast path then reuses.
    for (var time = 0, result; time < 2; time++) {
      try {
        result = [].concat(job()).map(show).join(' ');
      } catch (error) {
        result = error.name || show(error);
      }
    }
    print(name + '=' + result);
  };

  var object = {};
  var integers = [0, 1, 2, 31, 33, 65535, 65536, 2147483647, 2147483648, 4294967295, 4294967296, 1e14];
  var numbers = integers.concat([-0, -1, -2, -2147483648, -4294967295, -4294967296, 0.5, -0.5, 2.5, -7.25, 3e9 + 0.5]);
  var values = numbers.concat([1e300, -1e300, 1e-300, Infinity, -Infinity, NaN, '', '2', 'b', true, false, null]);
  values.push(undefined, object, [3]);
  var each = function (job) {
    for (var i = 0; i < values.length; i++) job(values[i], i);
  };
  each(function (a, i) {
    note('unary ' + i, function () {
      var up = a, down = a, later = a, sooner = a;
      return [-a, !a, typeof a, a ? 1 : 2, ++up, --down, later++, later, sooner--, sooner, a + 1, 1 - a, 2 * a, a < 0];
    });
    note('roots ' + i, function () {
      return [Math.sqrt(a), Math.floor(a), Math.abs(a), Math.exp(a) > 2.5];
    });
    each(function (b, j) {
      note('binary ' + i + ' ' + j, function () {
        return [a + b, a - b, a * b, a / b, a & b, a | b, a ^ b, a << b, a >> b, a >>> b].concat(
          [a < b, a <= b, a > b, a >= b, a === b, a !== b, a == b, a != b].map(Number).join('')
        );
      });
    });
  });

  note('arrays that grow in a dirty heap', function () {
    for (var length = 0, lengths = []; length < 60; length++) {
      for (var array = [], i = 0; i < length; i++) array[i] = i + 0.1;
      lengths.push(array.length, array[length]);
    }
    return lengths;
  });
  note('gaps and odd keys', function () {
    var array = [1, , 3], named = [4, 5];
    named.other = 6;
    array[1] = array[1] || 7;
    named[0] = named[1] + named.other;
    return [array[1], array[-1], array[0.5], array['2'], array.length, named[0], named.length, 'abc'[1], 'abc'.length];
  });
  note('a frozen array', function () {
    Object.freeze([1])[0] = 2;
  });
  note('a frozen object', function () {
    Object.freeze({ a: 1 }).a = 2;
  });
  note('accessors', function () {
    var held = 1, parent = { get a() { return held; }, set a(value) { held = 2 * value; } };
    var child = Object.create(parent);
    parent.a = parent.a + 1;
    child.a = child.a + 1;
    return [held, Object.keys(child).length];
  });
  note('shadowing and deleting', function () {
    var child = Object.create({ a: 1, get: function () { return this.a; } }), seen = [child.get()];
    child.a = 2;
    seen.push(child.get());
    delete child.a;
    return seen.concat(child.get(), child.b);
  });
  note('more properties than a hint can count', function () {
    for (var many = {}, i = 0, sum = 0; i < 300; i++) many['p' + i] = i;
    for (var name in many) sum += many[name]++ + many[name];
    return sum;
  });
  note('a property of nothing', function () {
    return object.missing.a;
  });
  note('no method', function () {
    return { a: 1 }.a();
  });
  note('characters', function () {
    return ['ab'.charCodeAt(1), 'ab'.charCodeAt(2), 'ab'.charCodeAt(-1), '\u00e9a'.charCodeAt(1), '\u00e9a'.length];
  });
  note('digits as text', function () {
    return [('12' + 345).slice(1), ''.length, 'un' + 'defined' === typeof undefined];
  });

  function third(a, b, c) {
    var unset;
    return [c, unset];
  }
  function depth(n) {
    return n === 0 ? 0 : 1 + depth(n - 1);
  }
  function fail(n) {
    for (var i = 0; i < 3; i++) if (n === 0) throw 5; else fail(n - 1);
  }
  function Point(x) {
    this.x = x;
  }
  Point.prototype.twice = function () {
    var self = this;
    return [1].map(function () { return 2 * self.x; });
  };
  note('too few and too many arguments', function () {
    return third(1, 2, 3, 4, 5).concat(third(1));
  });
  note('recursion', function () {
    return depth(200);
  });
  note('a throw through calls and loops', function () {
    try {
      fail(3);
    } catch (error) {
      return [error, depth(3)];
    }
  });
  note('constructors and closures', function () {
    return new Point(4).twice();
  });
  note('leaving loops', function () {
    var seen = [];
    outer: for (var i = 0; i < 4; i++) {
      for (var j = 0; j < 4; j++) {
        try {
          if (j === 1) continue outer;
          if (i === 2) break outer;
        } finally {
          seen.push(10 * i + j);
        }
      }
    }
    for (;;) return seen;
  });
})();
