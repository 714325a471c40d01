// The files in test/stored/npy were written by NumPy.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Task } from '../../src/core/task.js';
import { POINT_LAYOUT, RAY_LAYOUT } from '../../src/io/tables/layouts.js';
import { readCsv } from '../../src/io/tables/read-csv.js';
import { readNpy } from '../../src/io/tables/read-npy.js';
import { readPlyPoints } from '../../src/io/tables/read-ply-points.js';
import { PLAIN_DIALECT } from '../../src/io/tables/table.js';
import { writeCsv } from '../../src/io/tables/write-csv.js';
import { writeNpy } from '../../src/io/tables/write-npy.js';
import { projectPath } from '../support/data.js';

const finish = (steps) => new Task('load').run(steps);
const csv = (content, options, layout = POINT_LAYOUT) =>
  finish(readCsv(Buffer.from(content), 'a.csv', layout, options));

describe('reading CSV', () => {
  test.each([
    ['no header', '1.5,-2,3\n4000.25,5,6'],
    ['columns in another order', 'Z [m],Position Y,x (m)\n3,-2,1.5\n6,5,4000.25\n'],
    ['semicolons and decimal commas', '\ufeffx;y;z\r\n1,5;-2;3\r\n\r\n;;\r\n4000,25;5;6\r\n'],
    ['decimal commas and no header', '1,5;-2;3\n4.000,25;5;6\n'],
    ['quoted decimal commas', '"1,5",-2,3\n"4000,25","5",6\n'],
    ['thousands', 'x\ty\tz\n1.5\t−2\t3\n4,000.25\t5\t6e0\n'],
    ['blanks', '  1.5   -2 3\n4000.25\t5 6 \n'],
    ['a delimiter after each row', 'x,y,z\n1.5,-2,3,\n4000.25,5,6,\n'],
    ["NumPy's header", '# y x z\n-2 1.5 3\n5 4000.25 6\n'],
    ["Excel's first line", 'sep=;\n1.5;-2;3\n4000.25;5;6\n'],
    ['UTF-16', Buffer.from('\ufeffx\ty\tz\r\n1,5\t-2\t3\r\n4000,25\t5\t6', 'utf16le')],
  ])('%s', async (_, content) => {
    expect(await csv(content)).toMatchObject({
      values: Float64Array.of(1.5, -2, 3, 4000.25, 5, 6),
      warnings: [],
    });
  });

  test('titles, comments and totals are reported', async () => {
    const table = await csv('Survey of 3 May,,,\n\nid,x,y,z\n#1,1,2,3\n# checked\nTotal,1,2,3\n');
    expect(table.carried).toMatchObject([{ name: 'id', cells: ['#1', 'Total'] }]);
    expect(table.warnings).toEqual([
      'a.csv: lines 1, 5 are skipped as titles or comments',
      'a.csv:6: this row looks like a total, but is read like the others',
    ]);
  });

  test.each([
    ['x,y,z,note\n1,2,3,"two\nlines"\n\n1,two,3,\n', ':5: expected a number for "y", found "two"'],
    ['1,2\n1,2,3\n', ':1: expected 3 numbers (x y z), found 2 cells'],
    ['oops,2,3\n1,2,3\n', ':1: expected a number for "x"'],
    ['#DIV/0!,2,3\n1,2,3\n', ':1: expected a number for "x"'],
    ['1;2;3\n1,2,3\n4,5,6\n', ':1: expected 3 numbers'],
    ['1,5,2,5,3,5\n', ':1: expected 3 numbers (x y z), found 6 cells; add a header'],
    ['x,y,z,note\n1,2,3,\n1,5,2,3,\n', ':3: expected 4 cells'],
    ['lat,lon,h\n1,2,3\n', ':1: the header has no column named x, y, z'],
    ['x,y\n1,2\n', ':1: the header has no column named z'],
    ['lat lon h\n1 2 3\n', ':1: the header has no column named x, y, z'],
    ['x,y,z,X\n1,2,3,4\n', ':1: more than one column is named "x"'],
    ['1,2,3\nx,y,z\n1,2,3\n', ':1: this row of numbers stands above the header'],
    ['x,y,z,note\n1,2,3,"open\n4,5,6,\n', ':2: a quoted cell does not end'],
    ['1,5;2;3\n1.234;2;3\n', ':2: "1.234" has a decimal point, but "1,5" on line 1'],
    ['1,234\t2\t3\n', ':1: the comma in "1,234" may be a decimal mark or may set off thousands'],
    ['1.234;2;3\n', ':1: the point in "1.234" may be'],
    ['1,2,inf\n', ':1: expected a finite number for the z of the point'],
    ['x,y,z\n', ': the file has a header but no rows'],
    ['', ': expected rows of 3 numbers'],
  ])('%j is refused', (content, message) => expect(csv(content)).rejects.toThrow(`a.csv${message}`));

  test('an XYZ file may have decimal commas and further columns', async () => {
    const table = await csv('101,500 202,250 303,5 255\n', { leadingColumns: true });
    expect([...table.values]).toEqual([101.5, 202.25, 303.5]);
    expect(table.carried).toMatchObject([{ name: 'column_4', cells: ['255'] }]);
  });

  test('the decimal mark can be named', async () => {
    expect((await csv('1,234\t2\t3', { decimal: ',' })).values[0]).toBe(1.234);
    expect((await csv('1,234\t2\t3', { decimal: '.' })).values[0]).toBe(1234);
  });

  test('lines are counted through a long file of cells with line breaks', () =>
    expect(csv(`x,y,z,note\n${'1,2,3,"a\nb\nc"\n'.repeat(50_000)}1,2,,\n`)).rejects.toThrow('a.csv:150002:'));

  test('rays get their limits', async () => {
    const read = async (text) => [...(await csv(text, {}, RAY_LAYOUT)).values];
    expect(await read('1,2,3,4,5,6')).toEqual([1, 2, 3, 0, 4, 5, 6, Infinity]);
    expect(await read('1,2,3,-inf,4,5,6,Inf')).toEqual([1, 2, 3, -Infinity, 4, 5, 6, Infinity]);
    expect(await read('t_max,dx,dy,dz,x,y,z\n9,4,5,6,1,2,3')).toEqual([1, 2, 3, 0, 4, 5, 6, 9]);
    await expect(read('1,2,3,0,0,0')).rejects.toThrow('a.csv:1: the direction is zero');
  });
});

test('written text stays text', async () => {
  const texts = ['=1+1', '@a', '-5', '-x', 'a "b"', 'a;b', 'two\nlines'];
  const columns = [
    { name: '+name', type: 'text', at: (row) => texts[row] },
    { name: 'n', type: 'float64', at: (row) => [0.5, Infinity, NaN][row] ?? 1 },
  ];
  let text = '';
  const dialect = { ...PLAIN_DIALECT, decimal: ',' };
  await finish(writeCsv({ count: texts.length, columns }, dialect, (piece) => (text += piece)));
  expect(text).toBe(`'+name,n\n'=1+1,"0,5"\n'@a,inf\n-5,\n'-x,1\n"a ""b""",1\n"a;b",1\n"two\nlines",1\n`);
});

describe('.npy', () => {
  const stored = (name) => readFileSync(projectPath(`test/stored/npy/${name}.npy`));
  const read = (bytes) => finish(readNpy(bytes, 'a.npy', POINT_LAYOUT));

  test.each(['f8', 'f4-big-v2', 'i8-fortran-v3', 'i2-big-fortran', 'i1'])('%s is read', async (name) => {
    expect([...(await read(stored(name))).values]).toEqual([1, -2, 3, 40, 5, -60]);
  });

  test.each([
    ['flat', 'found the shape (6,)'],
    ['complex', 'found the type "<c8"'],
    ['structured', 'found a structured one'],
  ])('%s is refused', (name, message) => expect(read(stored(name))).rejects.toThrow(message));

  test('a file that is cut anywhere is refused', async () => {
    const bytes = stored('f8');
    for (let length = 0; length < bytes.length; length++)
      await expect(read(bytes.subarray(0, length))).rejects.toThrow('cut short');
  });

  test('a table is written as NumPy writes it', async () => {
    const column = (name, type, values) => ({ name, type, at: (row) => values[row] });
    const columns = [
      column('t', 'float64', [Infinity, 0.1]),
      column('object', 'int32', [-1, 7]),
      column('name', 'text', ['', 'aü€']),
      column('front', 'flag', [0, 1]),
    ];
    expect(Buffer.from(await finish(writeNpy({ count: 2, columns })))).toEqual(stored('structured'));
  });
});

test('a binary point cloud keeps its doubles, and is refused if it is cut short', async () => {
  const properties = ['uchar grey', 'double z', 'double y', 'double x']
    .map((text) => `property ${text}\n`)
    .join('');
  const data = Buffer.alloc(25);
  [3, 5_400_000.001, 500_000.002].forEach((value, at) => data.writeDoubleBE(value, 1 + 8 * at));
  const header = `ply\nformat binary_big_endian 1.0\nelement vertex 1\n${properties}end_header\n`;
  const bytes = Buffer.concat([Buffer.from(header), data]);
  expect([...(await finish(readPlyPoints(bytes, 'a.ply'))).values]).toEqual([500_000.002, 5_400_000.001, 3]);
  await expect(finish(readPlyPoints(bytes.subarray(0, -1), 'a.ply'))).rejects.toThrow('cut short');
});
