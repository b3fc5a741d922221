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
  var numbers = integers.concat([-0, -1, -2, -2147483648, -4294967295, -4294967296, 0.5, -0.5, 2.5, -7.25, 3e9 + 0.5, -3e9 - 0.5]);
  var values = numbers.concat([1e300, -1e300, 1e-300, 5e-324, Infinity, -Infinity, NaN, '', '2', 'b', true, false, null]);
  values.push(undefined, object, [3]);
  var each = function (job) {
    for (var i = 0; i < values.length; i++) job(values[i], i);
  };
  // Each comparison, followed by each of the two tests.
  var branches = function (a, b) {
    var no = false;
    return [
      a < b ? 1 : 0, a <= b ? 1 : 0, a > b ? 1 : 0, a >= b ? 1 : 0, a === b ? 1 : 0, a !== b ? 1 : 0,
      a < b || no ? 1 : 0, a <= b || no ? 1 : 0, a > b || no ? 1 : 0, a >= b || no ? 1 : 0,
      a === b || no ? 1 : 0, a !== b || no ? 1 : 0,
    ].join('');
  };
  each(function (a, i) {
    note('unary ' + i, function () {
      var up = a, down = a, later = a, sooner = a;
      return [-a, !a, typeof a, a ? 1 : 2, ++up, up, --down, down, later++, later, sooner--, sooner]
        .concat(a + 1, 1 - a, 2 * a, a < 0);
    });
    note('counting ' + i, function () {
      var up = a;
      up++;
      return up;
    });
    note('branches on a constant ' + i, function () {
      var x = a;
      return [x < 2 ? 1 : 0, 2 < x ? 1 : 0, x >= 0.5 ? 1 : 0, x === 'b' ? 1 : 0, 0 !== x ? 1 : 0, x <= 0 || 2 <= x ? 1 : 0];
    });
    note('branches ' + i, function () {
      return values.map(function (b) { return branches(a, b); });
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

  note('every bit of many sums and products', function () {
    var seed = 1, digest = 0;
    var below = function (limit) {
      seed = (seed * 48271) % 2147483647;
      return seed % limit;
    };
    // Runs of ones or zeros make ties, carries and cancellation.
    var bits = function () {
      return [0, 1, 67108863, below(67108864), below(67108864) >> below(26) << below(2), 1 << below(26)][below(6)];
    };
    var draw = function (exponent) {
      return (below(2) ? 1 : -1) * (1 + (bits() + bits() / 67108864) / 67108864) * Math.pow(2, exponent);
    };
    // The scale makes a result whole.
    var fold = function (result, scale) {
      digest = (31 * digest + ((result * scale) % 2147483647)) % 2147483647;
    };
    for (var i = 0; i < 6000; i++) {
      var exponent = [0, 0, 0, -255, 196][below(5)], scale = Math.pow(2, 112 - exponent);
      var a = draw(exponent), b = draw(exponent + (i % 2 ? below(5) - 2 : below(121) - 60));
      fold(a * b, scale * scale);
      fold(a + b, scale);
      fold(a - b, scale);
    }
    return digest;
  });
  note('a difference that the C library misrounds, left to Duktape by a boxed operand', function () {
    return [Object(-1) + 2.328306419191464e-10, Object(1) - 2.328306419191464e-10];
  });
  note('a jump between a comparison and its test', function () {
    for (var seen = [], i = 0; i < 8; i++) {
      var x = i & 1, y = i & 2, z = i & 4;
      if (x ? y : z === 4) seen.push('a' + i);
      if (x ? y < 1 : z > 1) seen.push('b' + i);
      if ((x && y) === z || (x || y > z)) seen.push('c' + i);
    }
    return seen;
  });
  note('copies that must stay', function () {
    var a = 1, b = 2, array = [0, 0, 0], first = array, held = a, less = a < b;
    array[a] = a = 2;
    array[0] = (array = [7])[0];
    b += (b = 5) * b;
    if (less) a = a++ * a;
    for (var i = 0, before = -1, sum = 0; i < 3; before = i, i++) sum += before;
    return first.concat(array, a, b, held, less, sum);
  });
  note('variables that are seen from elsewhere', function () {
    var a = 1, b = 2, read = function () { return b++; };
    b = a;
    return [read(), b];
  });
  note('a copy that only a catch reads', function () {
    var a = 1, b = 2;
    try {
      b = a;
      b = object.missing.a;
    } catch (error) {
      return [b, error.name];
    }
  });
  note('a method that an object is given later', function () {
    var parent = { speak: function () { return 1; } }, seen = [];
    var assigned = Object.create(parent), defined = Object.create(parent), parsed = JSON.parse('{"speak": 4}');
    seen.push(assigned.speak(), defined.speak());
    assigned['spe' + 'ak'.slice(0)] = function () { return 2; };
    Object.defineProperty(defined, 'speak', { value: function () { return 3; } });
    var callable = function () { return 5; };
    callable.call = function () { return 6; };
    return seen.concat(callable.call(), assigned.speak(), defined.speak(), Object.create(parsed).speak);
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
    if (a < 0) unset = b;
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
